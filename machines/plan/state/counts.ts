import { isFinalState } from "../../task/task-state.js";
import { countUndo } from "../undo/hooks.js";
import type { Ledger } from "./ledger.js";
import type { Phase, Row, TaskRow } from "./rows.js";
import { isDormant, isUndo, keepsProgress, STATE_OF, UNDEMANDED } from "./rows.js";
import { Box } from "./structures/box.js";
import { deleteItem, getItem, setItem } from "./structures/table.js";

// The changes of a row that the ledger's counts must follow.

const isDelayed = (phase: Phase): boolean => phase === "backoff" || phase === "deciding";

/** Moves a task to a phase, and keeps the counts of states. */
export function setPhase(ledger: Ledger, task: TaskRow, phase: Phase): void {
  const from = STATE_OF[task.phase];
  const to = STATE_OF[phase];
  const delayed = Number(isDelayed(phase)) - Number(isDelayed(task.phase));
  if (delayed !== 0) ledger.delayed += delayed;
  task.phase = phase;
  if (from === to) return;
  ledger[from]--;
  ledger[to]++;
  if (isUndo(task)) countUndo(ledger, task, from, to);
  if (task.progress > 0) setProgress(ledger, task, task.progress);
}

/** The run's progress counts that of a task which is at work, or will go on where it was. */
export function setProgress(ledger: Ledger, task: TaskRow, progress: number): void {
  const state = STATE_OF[task.phase];
  const counts =
    progress > 0 && (state === "running" || (!isFinalState(state) && keepsProgress(task)));
  if (counts !== !!getItem(ledger.reportingProgress, task.id)) {
    if (counts) setItem(ledger.reportingProgress, task.id, new Box(task.id));
    else deleteItem(ledger.reportingProgress, task.id);
  }
  task.progress = progress;
}

/** Counts an unsettled task, as it is now, into (1) or out of (-1) the ledger's totals. */
export function countUnsettled(ledger: Ledger, task: TaskRow, change: 1 | -1): void {
  ledger.unsettled += change;
  if (isDormant(task)) {
    ledger.dormant += change;
    return;
  }
  if (task.origin) ledger.workload += change;
  if (task.links.spec.cleanup) ledger.cleanups += change;
}

/** Changes a row's effective priority, and says if that woke a lazy task or put it to sleep. */
export function reprioritise(ledger: Ledger, row: Row, priority: number): boolean {
  const flips =
    row.kind === "task" && row.phase === "pending" && isDormant(row) !== (priority === UNDEMANDED);
  if (flips) countUnsettled(ledger, row, -1);
  row.priority = priority;
  if (flips) countUnsettled(ledger, row, 1);
  return flips;
}
