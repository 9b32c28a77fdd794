import type { Outcome } from "../../task/task-state.js";
import { endAttempt, forceOutcome } from "../attempts/attempts.js";
import { resumeTask } from "../attempts/pause.js";
import { makePending } from "../dependencies/readiness.js";
import { allTasks, allTopics } from "../state/ledger.js";
import { isRunningUnaborted, isUndo } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { quote } from "../state/wording.js";
import { releaseTopic } from "../topics/topics.js";
import { giveUpUndos, holdForUndos } from "../undo/hooks.js";
import { requestDeadlockCheck } from "../waits/checks.js";
import { markClosed, setRunOutcome } from "./hooks.js";
import { editEnding, runOutcomeOf } from "./record.js";

const cancelled = (message: string, cause: unknown): Outcome => ({
  state: "cancelled",
  reason: { code: "cancelled", message, cause },
});

function closeHeldTopics(step: Step, byUser: boolean): void {
  for (const topic of allTopics(step.ledger)) if (topic.heldOpen) releaseTopic(step, topic, byUser);
}

/**
 * Cancels all but the cleanup tasks, and those too if the run was cancelled before it did anything.
 */
export function stop(step: Step): void {
  const { ledger } = step;
  const runOutcome = runOutcomeOf(ledger);
  const failed = runOutcome?.status === "failed";
  const why = failed
    ? `the run stopped after ${quote(runOutcome.task)} failed`
    : "the run was cancelled";
  const outcome = cancelled(why, runOutcome?.cause);
  const spareCleanup = failed || ledger.hasStartedTask;
  const ending = editEnding(ledger);
  ending.mustStop = true;
  for (const task of allTasks(ledger)) {
    if ((spareCleanup || isUndo(task)) && task.links.spec.cleanup) {
      resumeTask(step, task);
      if (task.phase === "ready" && holdForUndos(ledger, task)) makePending(step, task);
    } else if (!ending.letsBodiesFinish || !isRunningUnaborted(task))
      forceOutcome(step, task, outcome);
  }
  ending.stopped = true;
  closeHeldTopics(step, false);
}

export function cancelRun(step: Step, cause: unknown, abort = true): void {
  const { ledger } = step;
  setRunOutcome(ledger, { status: "cancelled", cause });
  editEnding(ledger).letsBodiesFinish = !abort;
}

/** A second cancel aborts the bodies that the first let finish. */
export function abortRemaining(step: Step): void {
  if (!step.ledger.ending?.letsBodiesFinish) return;
  editEnding(step.ledger).letsBodiesFinish = false;
  stop(step);
}

/** Ends everything at once, with no cleanup and no grace, because the plan's actor has stopped. */
export function halt(step: Step, cause: unknown): void {
  const { ledger } = step;
  const outcome = cancelled("the plan's actor was stopped", cause);
  const ending = editEnding(ledger);
  ending.outcome = new Box({ status: "cancelled", cause });
  for (const task of allTasks(ledger)) {
    forceOutcome(step, task, outcome);
    endAttempt(step, task, { task: task.name, state: "abandoned" });
  }
  giveUpUndos(ledger);
  ending.stopped = true;
  closeHeldTopics(step, false);
}

/** Takes no more tasks or events from outside. */
export function close(step: Step): void {
  markClosed(step.ledger);
  requestDeadlockCheck(step.ledger);
  closeHeldTopics(step, true);
}
