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

/** What one call of a body may have done, for its task's `undo`. */
export interface PossibleWork {
  readonly result: unknown;
  readonly call: number;
  readonly given: BodyInputs | undefined;
}

/** What a task's last run was given and gave, kept from a rerun until its dependencies are met. */
export interface LastRun {
  readonly results: Record<string, unknown>;
  /** The events that its body published. Without them, its result cannot be used again. */
  readonly events: readonly { topic: string; value: unknown }[] | undefined;
}
