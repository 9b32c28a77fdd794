import type { Outcome } from "../task/task-state.js";
import { endAttempt, overrule } from "./attempts.js";
import { allTasks, allTopics, pronounce } from "./ledger.js";
import type { Step } from "./step.js";
import { Box } from "./structures/box.js";
import { letGo } from "./topics.js";
import { quote } from "./wording.js";

const cancelled = (message: string, cause: unknown): Outcome => ({
  state: "cancelled",
  reason: { code: "cancelled", message, cause },
});

export function closeHeldTopics(step: Step, shut: boolean): void {
  for (const topic of allTopics(step.ledger)) if (topic.held) letGo(step, topic, shut);
}

/** Cancels all but the cleanup tasks, and those too if the run was cancelled before it did anything. */
export function stop(step: Step): void {
  const { ledger } = step;
  const verdict = ledger.verdict?.value;
  const failed = verdict?.status === "failed";
  const why = failed
    ? `the run stopped after ${quote(verdict.task)} failed`
    : "the run was cancelled";
  const outcome = cancelled(why, verdict?.cause);
  const spareCleanup = failed || ledger.started;
  for (const task of allTasks(ledger)) {
    if (!spareCleanup || !task.wiring.spec.cleanup) overrule(step, task, outcome);
  }
  ledger.stopped = true;
  closeHeldTopics(step, false);
}

export function cancelRun(step: Step, cause: unknown): void {
  pronounce(step.ledger, { status: "cancelled", cause });
}

/** Ends everything at once, with no cleanup and no grace, because the plan's actor has stopped. */
export function halt(step: Step, cause: unknown): void {
  const { ledger } = step;
  const outcome = cancelled("the plan's actor was stopped", cause);
  ledger.verdict = new Box({ status: "cancelled", cause });
  for (const task of allTasks(ledger)) {
    overrule(step, task, outcome);
    endAttempt(step, task, { task: task.name, state: "abandoned" });
  }
  ledger.stopped = true;
  closeHeldTopics(step, false);
}
