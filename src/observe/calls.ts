import type { TaskCall, TaskChange, TaskHandle } from "../index.js";
import { rowOfActor } from "./find-ledger.js";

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
  const starts = history.filter(({ state }) => state === "running").reverse();
  const endedAt = history.at(-1)?.state === "done" ? history.at(-1)?.at : undefined;
  // The calls of refreshes begin once the task is done, and are in no history.
  const isRefresh = ({ startedAt }: TaskCall): boolean =>
    endedAt !== undefined && startedAt >= endedAt && startedAt > (starts[0]?.at ?? -Infinity);
  const own = calls.filter((call) => !isRefresh(call));
  const pairs = new Map<TaskChange, TaskCall>();
  for (const start of starts) {
    const call = own.at(-1 - pairs.size);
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

/** The failed call of a refresh, until a later one succeeds. Its task is done all the same. */
export function failedRefreshOf(task: TaskHandle): TaskCall | undefined {
  if (task.state !== "done" || task.lastError === undefined) return undefined;
  const { calls, actor } = task;
  // A task that `resolve` has made done may have a failed call too.
  if (!rowOfActor(actor)?.reruns?.refresh) return undefined;
  return calls.filter(hasError).at(-1);
}
