import type { CancelReason, Outcome } from "../../task/task-state.js";
import { isStopping } from "../ending/record.js";
import { unbindUses } from "../limits/keys.js";
import { dequeue } from "../limits/queue.js";
import { closeNested } from "../nesting/hooks.js";
import { forgetPrevious } from "../reruns/hooks.js";
import { countUnsettled, setPhase } from "../state/counts.js";
import { isDormant, type TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { settleWork } from "../undo/hooks.js";

/** Notes that a task no longer waits for what it names. */
export function stopWaiting(step: Step, task: TaskRow): void {
  const { needs, after } = task.links;
  for (const id of needs) step.priorityChecks.add(id);
  for (const id of after) step.priorityChecks.add(id);
}

/**
 * Settles a task whose body is not running. What follows for other tasks is left to
 * `propagate`, so that a long chain of cancellations is a loop and not a recursion.
 */
export function settle(step: Step, task: TaskRow, outcome: Outcome): void {
  if (task.phase === "pending" && !isDormant(task)) stopWaiting(step, task);
  if (task.nesting) closeNested(step, task);
  if (step.ledger.undo) settleWork(step, task, outcome);
  countUnsettled(step.ledger, task, -1);
  setPhase(step.ledger, task, outcome.state);
  task.outcome = new Box(outcome);
  task.endedAt = step.now;
  if (isStopping(step.ledger)) task.settlement = { ...task.settlement, isDuringStop: true };
  dequeue(step, task);
  unbindUses(step.ledger, task);
  step.settled.push(task);
  if (outcome.state === "done") {
    task.progress = 1;
    forgetPrevious(task);
    if (task.checkpoint) task.checkpoint = undefined;
  }
  sendOutcome(step, task, outcome);
}

export function sendOutcome(step: Step, task: TaskRow, outcome: Outcome): void {
  if (outcome.state === "done") {
    step.send(task, { type: "task.done", result: outcome.result });
  } else if (outcome.state === "failed") {
    step.send(task, { type: "task.failed", error: outcome.error });
  } else {
    step.send(task, { type: "task.cancelled", reason: outcome.reason });
  }
}

export function cancel(
  step: Step,
  task: TaskRow,
  code: CancelReason["code"],
  message: string,
): void {
  settle(step, task, { state: "cancelled", reason: { code, message } });
}

const NOT_DEMANDED = "it is lazy, and nothing is left to demand it";

export function wasUndemanded(task: TaskRow): boolean {
  const outcome = task.outcome?.value;
  return outcome?.state === "cancelled" && outcome.reason.message === NOT_DEMANDED;
}

export function cancelUndemanded(step: Step, task: TaskRow): void {
  cancel(step, task, "not-needed", NOT_DEMANDED);
}
