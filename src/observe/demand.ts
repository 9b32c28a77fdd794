import type { Run, RunProgress } from "../index.js";
import {
  allTasks,
  isDormant,
  type Ledger,
  type TaskRow,
  taskNamed,
  UNDEMANDED,
  wasUndemanded,
} from "../internal.js";
import { findLedger } from "./find-ledger.js";

type CountedRun = Pick<Run, "status" | "progress">;

const endedUndemanded = (task: TaskRow): boolean =>
  task.phase === "cancelled" &&
  task.attempts === 0 &&
  (task.priority === UNDEMANDED || wasUndemanded(task));

/** Whether a task is lazy and nothing demands it, or was cancelled as such. */
export function isUndemanded(run: Pick<Run, "status">, name: string): boolean {
  const ledger = findLedger(run);
  const task = ledger && taskNamed(ledger, name);
  return !!task && (isDormant(task) || endedUndemanded(task));
}

const lastCounts = new WeakMap<object, { key: string; count: number }>();

/** The count takes a look at every task, so it is kept for as long as it cannot have changed. */
function countEndedUndemanded(run: CountedRun, ledger: Ledger): number {
  if (ledger.cancelled === 0) return 0;
  const key = `${ledger.cancelled} ${ledger.dormant}`;
  const last = lastCounts.get(run);
  const count = last?.key === key ? last.count : allTasks(ledger).filter(endedUndemanded).length;
  lastCounts.set(run, { key, count });
  return count;
}

/** A run's progress without the lazy tasks that nothing has demanded. */
export function demandedProgress(run: CountedRun): RunProgress {
  const progress = run.progress();
  const ledger = findLedger(run);
  if (!ledger) return progress;
  const ended = countEndedUndemanded(run, ledger);
  if (ledger.dormant + ended === 0) return progress;
  const counts = {
    ...progress,
    total: progress.total - ledger.dormant - ended,
    waiting: progress.waiting - ledger.dormant,
    cancelled: progress.cancelled - ended,
  };
  if (counts.total === 0) return { ...counts, fraction: Number(run.status === "done") };
  const work = Math.max(0, progress.fraction * progress.total - ended);
  return { ...counts, fraction: Math.min(1, work / counts.total) };
}
