import { Box } from "../state/structures/box.js";
import type { Writable } from "../state/structures/writable.js";

/** One call of a task's body. Its times are on the run's clock. */
export interface TaskCall {
  readonly attempt: number;
  readonly startedAt: number;
  /** Absent while it is at work, and for a call that a crash took. */
  readonly endedAt?: number;
  /** Absent while it is at work. A timeout is `failed`, and a crash or a lost worker is `lost`. */
  readonly outcome?: "done" | "failed" | "aborted" | "lost";
  /** What a failed call threw. */
  readonly error?: unknown;
}

/** A task has this record unless its row says all, as it does of a first call that succeeds. */
export interface TaskCalls {
  readonly latest: Box<readonly TaskCall[]>;
  readonly lastError?: Box | undefined;
  /** How many of its `attempts` a restart has cut short. Those use up no retry. */
  readonly lost: number;
  /** How many crashes in a row have cut it short, if `maxRestarts` has them counted. */
  readonly crashes: number;
}

export function editCalls(task: { calls?: TaskCalls }): Writable<TaskCalls> {
  task.calls ??= { latest: new Box([]), lost: 0, crashes: 0 };
  return task.calls;
}
