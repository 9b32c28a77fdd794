import { lowerPriority } from "../dependencies/priority.js";
import { needSettled } from "../dependencies/readiness.js";
import { remember } from "../dependencies/retention.js";
import { stopWaiting } from "../dependencies/settle.js";
import { resumeWaiting } from "../dependencies/start-over.js";
import { compactQueue } from "../limits/queue.js";
import type { RunOutcome } from "../state/ledger.js";
import { rowsAt, setRunOutcome } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { setItem } from "../state/structures/table.js";
import { releasePublishers } from "../topics/buffer.js";
import { stopExpectingPublishers } from "../topics/expected-publishers.js";
import { answerReaders } from "../topics/reads.js";
import { publishOutcome, releaseAfterDependents } from "../topics/topics.js";
import { cancelOutdated } from "./rerun.js";
import { advanceUndoing, recordUndone } from "./undo.js";

function classifyFailure(step: Step, task: TaskRow, dependents: TaskRow[], error: unknown): void {
  const { optional, errorTo } = task.links.spec;
  const spared =
    task.neededBy === "quorum" && dependents.every((dependent) => dependent.spareNeeds > 0);
  if (!task.restored) task.handled = optional || errorTo !== undefined || spared;
  if (task.handled) return;
  const { ledger, plan } = step;
  const failure: RunOutcome = { status: "failed", cause: error, task: task.name };
  setItem(ledger.failures, task.id, new Box(failure));
  setRunOutcome(ledger, failure);
  if (plan.onFailure === "continue" || plan.live || ledger.stopped || ledger.mustStop) return;
  ledger.mustStop = true;
  ledger.letsBodiesFinish = plan.onFailure === "finish";
}

function propagateOutcome(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const outcome = task.outcome?.value;
  const dependents = rowsAt<TaskRow>(ledger, oldestFirst(task.dependents));
  if (outcome?.state === "failed") classifyFailure(step, task, dependents, outcome.error);
  for (const dependent of dependents) needSettled(step, dependent, task);
  if (task.afterDependents) releaseAfterDependents(step, task);
  if (task.pendingReads) {
    releasePublishers(step, task);
    answerReaders(step, task);
  }
  publishOutcome(step, task, task.isReused ? task.lastRun?.value.events : undefined);
  const isDoneOrSkipped =
    outcome?.state === "done" ||
    (outcome?.state === "cancelled" && outcome.reason.code === "not-needed");
  const wasRerun = task.reruns || task.inputsVersion;
  if (task.isReused) Object.assign(task, { isReused: false, lastRun: undefined });
  else if (task.added && wasRerun && isDoneOrSkipped) step.settledAdders.push(task);
  if (task.quorum) stopWaiting(step, task);
  for (const id of task.links.reads) step.priorityChecks.add(id);
  if (task.undoOf !== undefined) recordUndone(ledger, task);
  stopExpectingPublishers(step, task);
  remember(step, task);
}

/** Works out all that follows from the tasks that have settled, until nothing more does. */
export function propagate(step: Step): void {
  const { ledger, returned, settled, settledAdders, priorityChecks } = step;
  while (returned.length + settled.length + settledAdders.length + priorityChecks.size > 0) {
    if (returned.length > 0) for (const task of returned.splice(0)) resumeWaiting(step, task);
    // This loop and the next also meet what is added while they run.
    for (const task of settled) propagateOutcome(step, task);
    if (settled.length > 0 && ledger.dormant > 0) ledger.needsDeadlockCheck = true;
    settled.length = 0;
    for (const id of priorityChecks) {
      priorityChecks.delete(id);
      lowerPriority(step, id);
    }
    const adder = settled.length === 0 && !ledger.stopped && settledAdders.pop();
    if (adder) cancelOutdated(step, adder);
    else if (ledger.stopped) settledAdders.length = 0;
  }
  if (ledger.undoing !== "never") {
    advanceUndoing(step);
    if (settled.length > 0) propagate(step);
  }
  compactQueue(ledger);
}
