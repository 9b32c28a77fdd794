import type { CancelReason, Outcome } from "../../task/task-state.js";
import { attemptsUsed, beginCall, endCall } from "../calls/hooks.js";
import { backOff, makePending } from "../dependencies/readiness.js";
import { settle } from "../dependencies/settle.js";
import { startOver } from "../dependencies/start-over.js";
import { hasStopped } from "../ending/record.js";
import { returnLimits, takeLimits } from "../limits/hooks.js";
import { closeNested } from "../nesting/hooks.js";
import type { Ending, PendingOutcome } from "../state/attempt-records.js";
import { setPhase } from "../state/counts.js";
import type { Ledger } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import {
  isRunningUnaborted,
  isSettled,
  keepsProgress,
  makeEager,
  STATE_OF,
  type TaskRow,
} from "../state/rows.js";
import { nestedPlanOf, shownNameOf } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { isError } from "../state/value-kinds.js";
import { quote } from "../state/wording.js";
import {
  deadlineOf,
  extendDeadline,
  forgetAnswer,
  isDeadlineSuspended,
} from "../topics/answers.js";
import { startTopics } from "../topics/hooks.js";
import { dropReads } from "../topics/reads.js";
import { beginWork, endLateWork, endWork } from "../undo/hooks.js";

/**
 * Has a task that has started fail at its deadline. A wall clock that was set back adds no time.
 */
export function watchDeadline(step: Step, task: TaskRow): void {
  const at = deadlineOf(task);
  if (at === Infinity || isSettled(task)) return;
  const delay = Math.min(task.links.spec.deadline, at - step.now);
  if (delay > 0) step.effects.push({ kind: "deadline", task: task.id, delay });
  else missDeadline(step, task);
}

export function missDeadline(step: Step, task: TaskRow): void {
  if (isDeadlineSuspended(task)) return;
  const { spec } = task.links;
  const message = `Task ${quote(shownNameOf(spec))} missed its deadline of ${spec.deadline} ms.`;
  const error = new PlanError("timeout", message);
  if (isRunningUnaborted(task)) abort(step, task, { state: "failed", error }, error);
  else if (task.startedAt !== undefined) forceOutcome(step, task, { state: "failed", error });
}

export function startAttempt(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const wasSuspended = isDeadlineSuspended(task);
  if (wasSuspended) extendDeadline(task, step.now);
  if (!keepsProgress(task)) task.progress = 0;
  setPhase(ledger, task, "working");
  makeEager(task);
  task.attempts++;
  task.lastCall++;
  if (task.startedAt === undefined || wasSuspended) {
    task.startedAt ??= step.now;
    watchDeadline(step, task);
  }
  ledger.hasStartedTask = true;
  beginCall(task, step.now);
  beginWork(step, task);
  startTopics(step, task);
  takeLimits(step, task);
  const { progress } = task;
  step.send(task, progress > 0 ? { type: "task.start", progress } : { type: "task.start" });
}

/**
 * How long until the task is tried again, or `undefined` if it is not. A stopped run starts nothing
 * new.
 */
function retryDelay(ledger: Ledger, task: TaskRow, outcome: PendingOutcome): number | undefined {
  const { retry, cleanup } = task.links.spec;
  const mayRetry = attemptsUsed(task) <= retry.times && (cleanup || !hasStopped(ledger));
  return mayRetry && "retryIn" in outcome ? outcome.retryIn : undefined;
}

export const isFinal = (ledger: Ledger, task: TaskRow, outcome: PendingOutcome): boolean =>
  outcome.state !== "paused" &&
  outcome.state !== "rerun" &&
  retryDelay(ledger, task, outcome) === undefined;

/** Returns all that a body held. Its task's phase must change next. */
export function releaseAttempt(step: Step, task: TaskRow): void {
  dropReads(step, task);
  returnLimits(step, task);
}

function finishAttempt(step: Step, task: TaskRow, outcome: PendingOutcome): void {
  releaseAttempt(step, task);
  if (task.pendingOutcome) task.pendingOutcome = undefined;
  if (isFinal(step.ledger, task, outcome)) settle(step, task, outcome as Outcome);
  else if (outcome.state === "rerun") startOver(step, task, true);
  else if (outcome.state === "paused") {
    task.attempts--;
    makePending(step, task);
    step.returned.push(task);
  } else backOff(step, task, retryDelay(step.ledger, task, outcome) ?? 0);
}

/** Takes in that a body has ended. What an aborted body returned matters only to its `undo`. */
export function endAttempt(step: Step, task: TaskRow, ending: Ending): void {
  if (ending.state === "late") {
    endLateWork(step.ledger, task, ending.call, ending.result);
    return;
  }
  const own = isRunningUnaborted(task) && ending.state !== "abandoned" ? ending : undefined;
  const outcome = own ?? task.pendingOutcome?.value;
  if (!outcome) return;
  const error = own?.state === "failed" && { error: own.error };
  endCall(task, { endedAt: step.now, outcome: own?.state ?? "aborted", ...error });
  endWork(task, ending);
  forgetAnswer(task);
  if (outcome.state !== "paused") closeNested(step, task, ending);
  finishAttempt(step, task, outcome);
}

/** Aborts a running body. The task keeps what it holds, and gets its outcome when the body ends. */
export function abort(
  step: Step,
  task: TaskRow,
  outcome: PendingOutcome,
  reason: CancelReason | Error,
): void {
  // A timeout or a deadline fails the call, whatever its body goes on to do.
  if (isError(reason)) endCall(task, { endedAt: step.now, outcome: "failed", error: reason });
  dropReads(step, task);
  setPhase(step.ledger, task, "stopping");
  task.pendingOutcome = new Box(outcome);
  step.send(task, { type: "task.abort", reason });
  // Even with no grace, the run must learn what is left to undo.
  const { spec } = task.links;
  if (step.plan.grace === 0 && !spec.undo && !nestedPlanOf(spec))
    endAttempt(step, task, { task: task.name, state: "abandoned" });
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
