import { resetCounts } from "../calls/hooks.js";
import { resetLimits } from "../limits/hooks.js";
import { closeNested } from "../nesting/hooks.js";
import { applyNextSpec, countRerun } from "../reruns/hooks.js";
import { setPhase, setProgress } from "../state/counts.js";
import type { Ledger } from "../state/ledger.js";
import { rowsAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { blocksAfter, isDormant, isSettled } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { listOf } from "../state/structures/list.js";
import { replaceWork } from "../undo/hooks.js";
import { checkForDeadlock, requestDeadlockCheck } from "../waits/checks.js";
import { isFailedGate } from "./gates.js";
import { inheritorsOf, raisePriority } from "./priority.js";
import { advance, afterSettled, cancelForNeed } from "./readiness.js";

/** The needs that make up a quorum: those that were done first. */
export const firstDone = (ledger: Ledger, needs: readonly number[], quorum: number): number[] =>
  rowsAt<TaskRow>(ledger, needs)
    .filter((need) => need.phase === "done")
    .sort((a, b) => (a.endedAt ?? 0) - (b.endedAt ?? 0))
    .slice(0, quorum)
    .map((need) => need.id);

/** Counts a task's unmet dependencies afresh. No settled task may be left to propagate. */
function recount(ledger: Ledger, task: TaskRow): void {
  const { spec, needs, after } = task.links;
  const settled = rowsAt<TaskRow>(ledger, needs).filter(isSettled);
  const done = settled.filter((need) => need.phase === "done");
  const quorum = spec.quorum ?? needs.length;
  task.unmet.needs = Math.max(0, quorum - done.length);
  task.unmet.spareNeeds = needs.length - quorum - (settled.length - done.length);
  task.unmet.after = rowsAt(ledger, after).filter(blocksAfter).length;
  if (spec.quorum !== undefined) task.unmet.quorum = listOf(firstDone(ledger, needs, quorum));
}

/** Puts an unsettled task whose body is not at work back to its start. */
export function startOver(step: Step, task: TaskRow, needsNewActor: boolean): void {
  const { ledger } = step;
  closeNested(step, task);
  replaceWork(ledger, task);
  resetCounts(task);
  resetLimits(step, task);
  applyNextSpec(ledger, task);
  setPhase(ledger, task, "pending");
  if (task.progress > 0 && !task.checkpoint) setProgress(ledger, task, 0);
  task.attempts = 0;
  task.startedAt = task.endedAt = task.backoff = undefined;
  task.unmet.passedWhen = false;
  recount(ledger, task);
  step.returned.push(task);
  if (!needsNewActor) return;
  step.effects.push({
    kind: "replace",
    task: task.id,
    spec: task.links.spec,
    attempts: 0,
    reruns: countRerun(task),
  });
}

/** Moves on a task that has gone back to pending, or cancels it if it cannot start. */
export function resumeWaiting(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const { needs, after, writes } = task.links;
  if (task.phase !== "pending") return;
  const hasEndedOtherwise = (need: TaskRow): boolean => isSettled(need) && need.phase !== "done";
  const lost = task.unmet.spareNeeds < 0 && rowsAt<TaskRow>(ledger, needs).find(hasEndedOtherwise);
  const empty = rowsAt(ledger, after).find(
    (it) => (it.kind === "topic" && it.closed && it.count === 0) || isFailedGate(task, it),
  );
  if (lost) cancelForNeed(step, task, lost);
  else if (empty) afterSettled(step, task, empty);
  else {
    for (const topic of rowsAt(ledger, writes)) raisePriority(step, task, topic.priority);
    if (isDormant(task)) requestDeadlockCheck(ledger);
    else for (const row of inheritorsOf(ledger, task)) raisePriority(step, row, task.priority);
    step.priorityChecks.add(task.id);
    checkForDeadlock(step, task);
    advance(step, task);
  }
}
