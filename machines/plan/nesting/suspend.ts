import { abortForPause } from "../attempts/pause.js";
import { allTasks } from "../state/ledger.js";
import { isRunningUnaborted } from "../state/rows.js";
import type { Step } from "../state/step.js";

/** Aborts the bodies of a nested run whose task is paused or rerun. They are called again if it goes on. */
export function suspend(step: Step): void {
  for (const task of allTasks(step.ledger)) if (isRunningUnaborted(task)) abortForPause(step, task);
}
