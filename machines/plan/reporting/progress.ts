import type { TaskState } from "../../task/task-state.js";
import { refreshRowsIn } from "../reruns/hooks.js";
import type { Ledger } from "../state/ledger.js";
import { taskAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { STATE_OF } from "../state/rows.js";
import { itemsOf } from "../state/structures/table.js";

/** How far a run is: how many of its tasks are in each state, forgotten ones included. */
export interface RunProgress extends Record<TaskState, number> {
  total: number;
  /** From 0 to 1. A settled task counts in full, and a running one by its own progress. */
  fraction: number;
}

export function progressOf(ledger: Ledger, hasEnded: boolean): RunProgress {
  const { waiting, ready, running, done, failed, cancelled } = ledger;
  const counts = { waiting, ready, running, done, failed, cancelled };
  for (const id of refreshRowsIn(ledger)) counts[STATE_OF[(taskAt(ledger, id) as TaskRow).phase]]--;
  let total = 0;
  for (const state of Object.keys(counts) as TaskState[]) {
    counts[state] -= ledger.undo?.counts[state] ?? 0;
    total += counts[state];
  }
  let sum = counts.done + counts.failed + counts.cancelled;
  for (const id of itemsOf(ledger.reportingProgress))
    sum += taskAt(ledger, id.value)?.progress ?? 0;
  return { total, ...counts, fraction: total > 0 ? sum / total : Number(hasEnded) };
}
