import { advance, makePending } from "../dependencies/readiness.js";
import type { TaskRow } from "../state/rows.js";
import { isRunningUnaborted, isSettled } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { checkForDeadlock } from "../waits/checks.js";
import { abort } from "./attempts.js";

export function abortForPause(step: Step, task: TaskRow): void {
  abort(step, task, { state: "paused" }, { code: "cancelled", message: "it was paused" });
}

/**
 * Keeps a task waiting until it is resumed. A body that is at work is aborted, at no cost of an
 * attempt.
 */
export function pauseTask(step: Step, task: TaskRow): void {
  if (isSettled(task) || task.paused) return;
  task.paused = true;
  if (isRunningUnaborted(task)) abortForPause(step, task);
  else if (task.phase !== "pending" && task.phase !== "stopping") makePending(step, task);
}

export function resumeTask(step: Step, task: TaskRow): void {
  if (!task.paused) return;
  task.paused = false;
  checkForDeadlock(step, task);
  advance(step, task);
}
