import { quote } from "../internal.js";

/** What can happen to a task. */
export type TaskStepKind =
  | "done"
  | "failed"
  /** It failed, and its `retry.if` said no. */
  | "gave-up"
  | "timed-out"
  /** Its backoff ended. */
  | "retried"
  /** Its `when` said yes, or no. */
  | "wanted"
  | "skipped";

/** One thing that happens in a run. */
export type Move =
  | { readonly kind: TaskStepKind; readonly task: string }
  | {
      readonly kind: "reads" | "publishes";
      readonly task: string;
      readonly topics: readonly string[];
    }
  /** An external topic gets an event, or is closed. */
  | { readonly kind: "fed" | "closed"; readonly task?: undefined; readonly topic: string }
  /** The run is cancelled, or rate-limited units return. */
  | { readonly kind: "cancelled" | "refilled"; readonly task?: undefined };

export type PathStep = Move & { readonly description: string };

/** Whether it is the answer of a `when`, which a run asks for at once. */
export const isDecision = (move: Move | undefined): boolean =>
  move?.kind === "wanted" || move?.kind === "skipped";

const WORDS: Record<TaskStepKind, string> = {
  done: "done",
  failed: "failed",
  "gave-up": "failed with no retry",
  "timed-out": "timed out",
  retried: "retried",
  wanted: "wanted",
  skipped: "skipped",
};

/** A name as it is, unless it could be taken for something else in a description. */
const plainly = (name: string): string =>
  /^[\p{L}\p{N}_./:-]{1,80}$/u.test(name) && name !== "run" ? name : quote(name);

export function describeMove(move: Move): string {
  if ("topics" in move)
    return `${plainly(move.task)} ${move.kind} ${move.topics.map(plainly).join(" and ")}`;
  if ("topic" in move) return `${plainly(move.topic)} ${move.kind}`;
  if (move.task !== undefined) return `${plainly(move.task)} ${WORDS[move.kind]}`;
  return move.kind === "cancelled" ? "run cancelled" : "rate window passed";
}
