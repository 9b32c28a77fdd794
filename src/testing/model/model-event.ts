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

/** One thing that happens in a run. */
export type ModelEvent =
  | {
      readonly kind: TaskEventKind;
      readonly task: string;
      /** Set if it happens to the task's `undo`, and not to its body. */
      readonly undo?: true;
    }
  | {
      readonly kind: "reads" | "publishes";
      readonly task: string;
      readonly topics: readonly string[];
    }
  /** Its key functions have given these keys, and its `when` has said yes if it has one. */
  | { readonly kind: "keyed"; readonly task: string; readonly undo?: true; readonly keys: Keys }
  /** An external topic gets an event, or is closed. */
  | { readonly kind: "fed" | "closed"; readonly task?: undefined; readonly topic: string }
  /** The run is cancelled, or rate-limited units return. */
  | { readonly kind: "cancelled" | "refilled"; readonly task?: undefined };

export type PathStep = ModelEvent & { readonly description: string };

/** Whether it is the answer of a `when` or a key function, which a run asks for at once. */
export const isDecision = (event: ModelEvent | undefined): boolean =>
  event?.kind === "wanted" || event?.kind === "skipped" || event?.kind === "keyed";

export const isOfUndo = (event: ModelEvent): boolean => "undo" in event;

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

export function describeEvent(event: ModelEvent): string {
  if ("topics" in event)
    return `${quoteIfUnclear(event.task)} ${event.kind} ${event.topics.map(quoteIfUnclear).join(" and ")}`;
  if ("topic" in event) return `${quoteIfUnclear(event.topic)} ${event.kind}`;
  if (event.task !== undefined) {
    const subject = `${isOfUndo(event) ? "undo of " : ""}${quoteIfUnclear(event.task)}`;
    if (event.kind !== "keyed") return `${subject} ${WORDS[event.kind]}`;
    const keys = Object.entries(event.keys).map(
      ([name, key]) => `${quoteIfUnclear(name)} ${quote(key)}`,
    );
    return `${subject} uses ${keys.join(" and ")}`;
  }
  return event.kind === "cancelled" ? "run cancelled" : "rate window passed";
}
