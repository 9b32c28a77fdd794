import { withdrawFailure } from "../ending/hooks.js";
import { refreshRowOf } from "../reruns/hooks.js";
import { rowsAt } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { TaskRow } from "../state/rows.js";
import { namersOf, STATE_OF } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { quote } from "../state/wording.js";
import { dropNamed, forgetTask } from "./hooks.js";

function obstacleToRemoval({ ledger, plan }: Step, task: TaskRow): string | undefined {
  if (!task.origin) return "the plan declares it, and only an added task can be";
  if (!task.outcome) return "it has not settled";
  if (refreshRowOf(ledger, task)) return "its refresh has not ended";
  // A live run may rerun any task that it has.
  const user = rowsAt<TaskRow>(ledger, namersOf(task)).find((it) => plan.live || !it.outcome);
  if (user) return `${quote(user.name)} needs it`;
  return task.undo?.pieces?.value.length ? "its `undo` may be due" : undefined;
}

/** Forgets an added task that has settled, with its failure and its place in the counts. */
export function removeTask(step: Step, task: TaskRow): void {
  const obstacle = obstacleToRemoval(step, task);
  if (obstacle)
    throw new PlanError("invalid-plan", `Task ${quote(task.name)} cannot be removed: ${obstacle}.`);
  withdrawFailure(step.ledger, task);
  step.ledger[STATE_OF[task.phase]]--;
  forgetTask(step, task);
  dropNamed(step, task);
}
