import type { LastRun } from "../state/attempt-records.js";
import type { TaskRow } from "../state/rows.js";
import { isSameData } from "../state/same-data.js";
import type { Step } from "../state/step.js";
import type { Box } from "../state/structures/box.js";
import { resultsFor } from "./results.js";
import { dropReadTasks } from "./retention.js";
import { settle } from "./settle.js";

export function markInputsChanged(task: TaskRow): void {
  task.inputsVersion = (task.inputsVersion ?? 0) + 1;
}

/**
 * Settles a rerun task with its previous result, if its `needs` are as they were and nothing else
 * could make a difference. The events of its last run are then published again.
 */
export function reuseResult(step: Step, task: TaskRow): boolean {
  const { results, events } = (task.lastRun as Box<LastRun>).value;
  const isUnchanged = isSameData(results, resultsFor(step.ledger, task));
  if (isUnchanged && events && task.previous) {
    task.isReused = true;
    settle(step, task, { state: "done", result: task.previous.value });
    return true;
  }
  task.lastRun = undefined;
  task.hasReadAfter = false;
  dropReadTasks(step, task);
  if (!isUnchanged) markInputsChanged(task);
  return false;
}
