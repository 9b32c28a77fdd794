import type { Ledger } from "../state/ledger.js";
import { isAccepting, rowsAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { append, oldestFirst } from "../state/structures/list.js";

/** Whether only cleanup tasks, and lazy ones that nothing demands, have yet to settle. */
export const onlyCleanupIsLeft = (ledger: Ledger): boolean =>
  ledger.unsettled === ledger.dormant + ledger.cleanups;

/** Whether a task that is no cleanup may be waiting for this one, however indirectly. */
function mayBeAwaited(ledger: Ledger, first: TaskRow): boolean {
  const tasks = new Set([first]);
  for (const task of tasks) {
    if (!task.links.spec.cleanup || task.links.writes.length > 0 || task.origin) return true;
    const lists = [task.dependents, task.afterDependents, task.declaredReaders];
    for (const other of rowsAt<TaskRow>(ledger, lists.flatMap(oldestFirst))) tasks.add(other);
  }
  return false;
}

/**
 * Keeps a cleanup task back until the undos have ended. One that comes `after` a task with an
 * `undo` also waits until it is known whether there will be any, unless the run needs it in order
 * to go on.
 */
export function holdForUndos(ledger: Ledger, task: TaskRow): boolean {
  const { spec, after } = task.links;
  const mayUndo = ledger.undoing === "possible" || ledger.undoing === "running";
  if (!spec.cleanup || task.undoOf !== undefined || !mayUndo) return false;
  if (!ledger.stopped && !ledger.mustStop) {
    const followsUndo = rowsAt(ledger, after).some(
      (row) => row.kind === "task" && row.links.spec.undo,
    );
    const isUndecided = followsUndo && !onlyCleanupIsLeft(ledger);
    if (!(ledger.runOutcome || isUndecided) || isAccepting(ledger) || mayBeAwaited(ledger, task))
      return false;
  }
  ledger.heldCleanups = append(ledger.heldCleanups, task.id);
  return true;
}
