import type { TaskCall, TaskChange, TaskHandle } from "../index.js";

/** A save has no error for the failed calls of a task that is done. */
export const hasError = (call: TaskCall): boolean => call.outcome === "failed" && "error" in call;

/**
 * The call that each `running` entry of a history began. Both lists drop their oldest entries, and
 * only the calls outlast a rerun, so they are paired from their ends.
 */
export function pairCalls(
  history: readonly TaskChange[],
  calls: readonly TaskCall[],
): Map<TaskChange, TaskCall> {
  const pairs = new Map<TaskChange, TaskCall>();
  for (const start of history.filter(({ state }) => state === "running").reverse()) {
    const call = calls.at(-1 - pairs.size);
    if (call?.attempt !== start.attempts) break;
    pairs.set(start, call);
  }
  return pairs;
}

/** The latest failed call since the task last started from attempt 1, even if a retry succeeded. */
export function lastFailedCall({ calls }: Pick<TaskHandle, "calls">): TaskCall | undefined {
  for (const call of [...calls].reverse()) {
    if (hasError(call)) return call;
    if (call.attempt === 1) break;
  }
  return undefined;
}
