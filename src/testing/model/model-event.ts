import { quote } from "../../internal.js";
import type { Keys } from "./key-choices.js";

/** What can happen to a task. */
export type TaskEventKind =
  | "done"
  | "failed"
  /** It failed, and its `retry.if` said no. */
  | "gave-up"
  | "timed-out"
  | "missed-deadline"
  /** Its backoff ended. */
  | "retried"
  /** Its `when` said yes, or no. */
  | "wanted"
  | "skipped";

/** The method of a task's handle that is called. */
export type CommandKind = "retry" | "rerun" | "refresh";

/** One thing that happens in a run. */
export type ModelEvent =
  | {
      readonly kind: TaskEventKind;
      readonly task: string;
      /** Set if it happens to the task's `undo`, and not to its body. */
      readonly undo?: true;
      /** Set if it happens to a call that refreshes the task. */
      readonly refresh?: true;
      /** Set if a task that has been done before is done with another result. */
      readonly changed?: true;
    }
  | { readonly kind: CommandKind; readonly task: string }
  | {
      readonly kind: "reads" | "publishes";
      readonly task: string;
      readonly topics: readonly string[];
      readonly refresh?: true;
    }
  /** Its key functions have given these keys, and its `when` has said yes if it has one. */
  | { readonly kind: "keyed"; readonly task: string; readonly undo?: true; readonly keys: Keys }
  /** An external topic gets an event, or is closed. */
  | { readonly kind: "fed" | "closed"; readonly task?: undefined; readonly topic: string }
  /** The run is cancelled, rate-limited units return, or the run is closed with commands to spare. */
  | { readonly kind: "cancelled" | "refilled" | "run-closed"; readonly task?: undefined };

export type PathStep = ModelEvent & { readonly description: string };

/** Whether it is the answer of a `when` or a key function, which a run asks for at once. */
export const isDecision = (event: ModelEvent | undefined): boolean =>
  event?.kind === "wanted" || event?.kind === "skipped" || event?.kind === "keyed";

export const isCommand = (event: ModelEvent): event is Extract<ModelEvent, { kind: CommandKind }> =>
  event.kind === "retry" || event.kind === "rerun" || event.kind === "refresh";

/** Which of a task's rows an event is about. */
export type Role = "task" | "undo" | "refresh";

export function roleOf(event: ModelEvent): Role {
  if ("undo" in event) return "undo";
  return "refresh" in event ? "refresh" : "task";
}

const WORDS: Record<TaskEventKind, string> = {
  done: "done",
  failed: "failed",
  "gave-up": "failed with no retry",
  "timed-out": "timed out",
  "missed-deadline": "missed its deadline",
  retried: "retried",
  wanted: "wanted",
  skipped: "skipped",
};

/** A name as it is, unless it could be taken for something else in a description. */
export const quoteIfUnclear = (name: string): string =>
  /^[\p{L}\p{N}_./:-]{1,80}$/u.test(name) && name !== "run" ? name : quote(name);

const RUN_WORDS = {
  cancelled: "run cancelled",
  refilled: "rate window passed",
  "run-closed": "run closed",
};

export function describeEvent(event: ModelEvent): string {
  if ("topic" in event) return `${quoteIfUnclear(event.topic)} ${event.kind}`;
  if (event.task === undefined) return RUN_WORDS[event.kind];
  const role = roleOf(event);
  const subject = `${role === "task" ? "" : `${role} of `}${quoteIfUnclear(event.task)}`;
  if (isCommand(event)) return `${event.kind} ${subject}`;
  if ("topics" in event)
    return `${subject} ${event.kind} ${event.topics.map(quoteIfUnclear).join(" and ")}`;
  if (event.kind !== "keyed")
    return `${subject} ${WORDS[event.kind]}${event.changed ? " with another result" : ""}`;
  const keys = Object.entries(event.keys).map(
    ([name, key]) => `${quoteIfUnclear(name)} ${quote(key)}`,
  );
  return `${subject} uses ${keys.join(" and ")}`;
}
