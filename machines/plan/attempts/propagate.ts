import { lowerPriority } from "../dependencies/priority.js";
import { needSettled } from "../dependencies/readiness.js";
import { remember } from "../dependencies/retention.js";
import { stopWaiting } from "../dependencies/settle.js";
import { compactQueue } from "../limits/queue.js";
import { rowsAt, setRunOutcome } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { oldestFirst } from "../state/structures/list.js";
import { stopExpectingPublishers } from "../topics/expected-publishers.js";
import { answerReaders } from "../topics/reads.js";
import { publishOutcome, releaseAfterDependents } from "../topics/topics.js";

function classifyFailure(step: Step, task: TaskRow, dependents: TaskRow[], error: unknown): void {
  const { optional, errorTo } = task.links.spec;
  const spared =
    task.neededBy === "quorum" && dependents.every((dependent) => dependent.spareNeeds > 0);
  if (!task.restored) task.handled = optional || errorTo !== undefined || spared;
  if (task.handled) return;
  setRunOutcome(step.ledger, { status: "failed", cause: error, task: task.name });
  if (step.plan.onFailure === "stop") step.ledger.mustStop = true;
}

function propagateOutcome(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const outcome = task.outcome?.value;
  const dependents = rowsAt<TaskRow>(ledger, oldestFirst(task.dependents));
  if (outcome?.state === "failed") classifyFailure(step, task, dependents, outcome.error);
  for (const dependent of dependents) needSettled(step, dependent, task);
  if (task.afterDependents) releaseAfterDependents(step, task);
  if (task.pendingReads) answerReaders(step, task);
  publishOutcome(step, task);
  if (task.quorum) stopWaiting(step, task);
  for (const id of task.links.reads) step.priorityChecks.add(id);
  stopExpectingPublishers(step, task);
  remember(step, task);
}

/** Works out all that follows from the tasks that have settled, until nothing more does. */
export function propagate(step: Step): void {
  const { ledger, settled, priorityChecks } = step;
  while (settled.length > 0 || priorityChecks.size > 0) {
    // Both loops also meet what is added while they run.
    for (const task of settled) propagateOutcome(step, task);
    if (settled.length > 0 && ledger.dormant > 0) ledger.needsDeadlockCheck = true;
    settled.length = 0;
    for (const id of priorityChecks) {
      priorityChecks.delete(id);
      lowerPriority(step, id);
    }
  }
  compactQueue(ledger);
}
