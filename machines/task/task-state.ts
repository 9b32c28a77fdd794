/** The six top-level states of a task. */
export type TaskState = "waiting" | "ready" | "running" | "done" | "failed" | "cancelled";

/** Why a task was cancelled. */
export interface CancelReason {
  readonly code: "dependency-failed" | "dependency-cancelled" | "not-needed" | "cancelled";
  /** Completes the sentence "The task was cancelled: …". */
  readonly message: string;
  /** What was passed to `cancel`, or the error that stopped the run. */
  readonly cause?: unknown;
}

/** How a task settles. */
export type Outcome =
  | { readonly state: "done"; readonly result: unknown }
  | { readonly state: "failed"; readonly error: unknown }
  | { readonly state: "cancelled"; readonly reason: CancelReason };

/** The message of a task that was cancelled by itself, and not with its run. Saves hold it. */
export const CANCELLED_BY_HANDLE = "its `cancel` was called";

/** Whether a task's state, or a run's status, is one that it ends in. */
export const isFinalState = (state: string): boolean =>
  state === "done" || state === "failed" || state === "cancelled";

/** Why a rerun aborts a body, and ends the actor that it replaces. */
export const RERUN: CancelReason = { code: "cancelled", message: "it was rerun" };
