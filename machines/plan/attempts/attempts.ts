import type { CancelReason, Outcome } from "../../task/task-state.js";
import { backOff, makePending } from "../dependencies/readiness.js";
import { settle } from "../dependencies/settle.js";
import { startOver } from "../dependencies/start-over.js";
import { returnResources, returnSlot, takeResources, takeSlot } from "../limits/resources.js";
import type { Ledger } from "../state/ledger.js";
import { setPhase, topicAt } from "../state/ledger.js";
import type { PendingOutcome } from "../state/rows.js";
import {
  type FailedAttempt,
  isRunningUnaborted,
  isSettled,
  STATE_OF,
  type TaskRow,
} from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { dropReads } from "../topics/reads.js";

/** How a body ended. `abandoned` is an aborted body that outlasted its grace. */
export type Ending = { task: string } & (
  | Extract<Outcome, { state: "done" }>
  | FailedAttempt
  | { state: "abandoned" }
);

export function startAttempt(step: Step, task: TaskRow): void {
  const { ledger } = step;
  setPhase(step.ledger, task, "working");
  task.queueEntry = undefined;
  task.eager = true;
  task.overtaken = 0;
  task.alwaysLacked = undefined;
  task.progress = 0;
  task.attempts++;
  task.calls++;
  task.missed = undefined;
  task.startedAt ??= step.now;
  ledger.hasStartedTask = true;
  for (const id of task.links.writes) topicAt(ledger, id).latestPublisher = task.id;
  takeSlot(ledger, task);
  takeResources(ledger, task, step.now);
  step.send(task, { type: "task.start" });
}

/** How long until the task is tried again, or `undefined` if it is not. A stopped run starts nothing new. */
function retryDelay(
  { stopped }: Ledger,
  task: TaskRow,
  outcome: PendingOutcome,
): number | undefined {
  const { retry, cleanup } = task.links.spec;
  const mayRetry = task.attempts <= retry.times && (cleanup || !stopped);
  return mayRetry && "retryIn" in outcome ? outcome.retryIn : undefined;
}

const isFinal = (ledger: Ledger, task: TaskRow, outcome: PendingOutcome): boolean =>
  outcome.state !== "paused" &&
  outcome.state !== "rerun" &&
  retryDelay(ledger, task, outcome) === undefined;

/** Returns all that a body held. Its task's phase must change next. */
export function releaseAttempt(step: Step, task: TaskRow): void {
  dropReads(step, task);
  returnSlot(step.ledger, task);
  returnResources(step.ledger, task);
}

function finishAttempt(step: Step, task: TaskRow, outcome: PendingOutcome): void {
  releaseAttempt(step, task);
  task.pendingOutcome = undefined;
  if (isFinal(step.ledger, task, outcome)) settle(step, task, outcome as Outcome);
  else if (outcome.state === "rerun") startOver(step, task, true);
  else if (outcome.state === "paused") {
    task.attempts--;
    makePending(step, task);
    step.returned.push(task);
  } else backOff(step, task, retryDelay(step.ledger, task, outcome) ?? 0);
}

/** Takes in that a body has ended. What an aborted body returned or threw is ignored. */
export function endAttempt(step: Step, task: TaskRow, ending: Ending): void {
  if (task.pendingOutcome) finishAttempt(step, task, task.pendingOutcome.value);
  else if (isRunningUnaborted(task) && ending.state !== "abandoned")
    finishAttempt(step, task, ending);
}

/** Aborts a running body. The task keeps what it holds, and gets its outcome when the body ends. */
export function abort(
  step: Step,
  task: TaskRow,
  outcome: PendingOutcome,
  reason: CancelReason | Error,
): void {
  dropReads(step, task);
  setPhase(step.ledger, task, "stopping");
  task.pendingOutcome = new Box(outcome);
  step.send(task, { type: "task.abort", reason });
  if (step.plan.grace === 0) finishAttempt(step, task, outcome);
}

/** Settles a task from outside, whatever it is doing. The first final outcome stands. */
export function forceOutcome(step: Step, task: TaskRow, outcome: Outcome): void {
  if (isSettled(task)) return;
  if (STATE_OF[task.phase] !== "running") settle(step, task, outcome);
  else if (!task.pendingOutcome) {
    const settledOutside = { code: "cancelled", message: "it was settled from outside" } as const;
    abort(step, task, outcome, outcome.state === "cancelled" ? outcome.reason : settledOutside);
  } else if (!isFinal(step.ledger, task, task.pendingOutcome.value))
    task.pendingOutcome = new Box(outcome);
}
