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
