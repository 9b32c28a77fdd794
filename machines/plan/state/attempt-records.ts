import type { Outcome } from "../../task/task-state.js";

/** A failed attempt, and how long to wait before the next one if there is to be one. */
export interface FailedAttempt {
  readonly state: "failed";
  readonly error: unknown;
  readonly retryIn?: number | undefined;
}

/** What becomes of a task when its aborted body ends: it settles, retries, waits or starts over. */
export type PendingOutcome = Outcome | FailedAttempt | { readonly state: "paused" | "rerun" };

/** What a body is called with. */
export interface BodyInputs {
  readonly input: unknown;
  readonly results: Record<string, unknown>;
}

/** How a call of a body ended. */
export type Ending = {
  task: string;
  /** Set for an aborted body that was never called, or that undid its own work. */
  leftNoWork?: true;
  /** Set if it threw, and its task's `undoOnError` says that it may have done its work. */
  mayHaveWorked?: true;
  /** Set if its nested plan has failed to undo some of its work. */
  undoError?: Error;
} & (
  | Extract<Outcome, { state: "done" }>
  | FailedAttempt
  /** The run waits for an aborted body no longer. `isAtWork` says that it has outlasted its grace. */
  | { state: "abandoned"; isAtWork?: true }
  /** Such a body has ended after all. `result` is what it returned, if it did. */
  | { state: "late"; call: number; result: unknown }
);
