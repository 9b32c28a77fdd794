import { lowerPriority } from "./dependencies/priority.js";
import { needSettled } from "./dependencies/readiness.js";
import { stopWaiting } from "./dependencies/settle.js";
import { resumeWaiting } from "./dependencies/start-over.js";
import { classifyFailure } from "./ending/hooks.js";
import { hasStopped } from "./ending/record.js";
import { compactQueue } from "./limits/queue.js";
import { endRerun, reusedEventsOf } from "./reruns/hooks.js";
import { advanceRefresh } from "./reruns/refresh.js";
import { cancelOutdated } from "./reruns/rerun.js";
import { remember } from "./retention/hooks.js";
import { rowsAt, taskAt, taskNamed } from "./state/ledger.js";
import type { TaskRow } from "./state/rows.js";
import { isUndo } from "./state/rows.js";
import type { Step } from "./state/step.js";
import { oldestFirst } from "./state/structures/list.js";
import { noteAnswer } from "./topics/answers.js";
import { releasePublishers } from "./topics/buffer.js";
import { stopExpectingPublishers } from "./topics/expected-publishers.js";
import { answerReaders } from "./topics/reads.js";
import { publishOutcome, releaseAfterDependents } from "./topics/topics.js";
import { advanceUndoing, recordUndone } from "./undo/undo.js";
import { requestDeadlockCheck } from "./waits/checks.js";

function propagateOutcome(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const { refreshes } = task.links.spec;
  if (refreshes !== undefined) {
    for (const id of task.links.reads) step.priorityChecks.add(id);
    step.refreshed.push(taskNamed(ledger, refreshes) as TaskRow);
    return;
  }
  const outcome = task.outcome?.value;
  if (outcome?.state === "failed") classifyFailure(step, task, outcome.error);
  for (const dependent of rowsAt<TaskRow>(ledger, oldestFirst(task.referrers.needs)))
    needSettled(step, dependent, task);
  if (task.referrers.after) releaseAfterDependents(step, task);
  if (ledger.topics?.restoredWaiters) noteAnswer(step, task);
  if (task.topics?.pendingReads) {
    releasePublishers(step, task);
    answerReaders(step, task);
  }
  publishOutcome(step, task, reusedEventsOf(task));
  endRerun(step, task);
  if (task.links.spec.quorum && task.unmet.quorum) stopWaiting(step, task);
  for (const id of task.links.reads) step.priorityChecks.add(id);
  if (isUndo(task)) recordUndone(step, task);
  stopExpectingPublishers(step, task);
  remember(step, task);
}

/** Works out all that follows from the tasks that have settled, until nothing more does. */
export function propagate(step: Step): void {
  const { ledger, returned, settled, settledAdders, refreshed, priorityChecks } = step;
  while (
    returned.length +
      settled.length +
      settledAdders.length +
      refreshed.length +
      priorityChecks.size >
    0
  ) {
    if (returned.length > 0) for (const task of returned.splice(0)) resumeWaiting(step, task);
    // This loop and the next also meet what is added while they run.
    for (const task of settled) propagateOutcome(step, task);
    if (settled.length > 0 && ledger.dormant > 0) requestDeadlockCheck(ledger);
    settled.length = 0;
    for (const id of priorityChecks) {
      priorityChecks.delete(id);
      lowerPriority(step, id);
    }
    if (settled.length === 0 && refreshed.length > 0) {
      const task = refreshed.shift() as TaskRow;
      if (taskAt(ledger, task.id)) advanceRefresh(step, task);
      continue;
    }
    const adder = settled.length === 0 && !hasStopped(ledger) && settledAdders.pop();
    if (adder) cancelOutdated(step, adder);
    else if (hasStopped(ledger)) settledAdders.length = 0;
  }
  if (ledger.undo) {
    advanceUndoing(step);
    if (settled.length > 0) propagate(step);
  }
  compactQueue(ledger);
}
