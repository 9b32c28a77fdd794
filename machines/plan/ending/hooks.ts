import type { Ledger } from "../state/ledger.js";
import { rowsAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { deleteItem, firstItem, getItem, setItem } from "../state/structures/table.js";
import type { RunOutcome } from "./record.js";
import { editEnding, isStopping, runOutcomeOf } from "./record.js";

/** Records the run's outcome, unless there is one already. */
export function setRunOutcome(ledger: Ledger, outcome: RunOutcome): void {
  editEnding(ledger).outcome ??= new Box(outcome);
}

export function requestStop(ledger: Ledger): void {
  editEnding(ledger).mustStop = true;
}

export function markClosed(ledger: Ledger): void {
  editEnding(ledger).closed = true;
}

/** Counts a task's failure against the run, unless something handles it. */
export function classifyFailure(step: Step, task: TaskRow, error: unknown): void {
  const { ledger, plan } = step;
  const { optional, errorTo } = task.links.spec;
  const isSpared = (): boolean =>
    task.referrers.neededBy === "quorum" &&
    dependentsOf(ledger, task).every(({ unmet }) => unmet.spareNeeds > 0);
  if (!task.settlement?.isRestored && (optional || errorTo !== undefined || isSpared()))
    markHandled(task);
  if (task.settlement?.isHandled) return;
  const failure: RunOutcome = { status: "failed", cause: error, task: task.name };
  const ending = editEnding(ledger);
  setItem(ending.failures, task.id, new Box(failure));
  setRunOutcome(ledger, failure);
  if (plan.onFailure === "continue" || plan.live || isStopping(ledger)) return;
  ending.mustStop = true;
  ending.letsBodiesFinish = plan.onFailure === "finish";
}

const dependentsOf = (ledger: Ledger, task: TaskRow): TaskRow[] =>
  rowsAt(ledger, oldestFirst(task.referrers.needs));

function markHandled(task: TaskRow): void {
  task.settlement = { ...task.settlement, isHandled: true };
}

/** A failure that is rerun counts against the run no longer. */
export function withdrawFailure(ledger: Ledger, task: TaskRow): void {
  if (!ledger.ending) return;
  const ending = editEnding(ledger);
  deleteItem(ending.failures, task.id);
  if (isRunsFailure(ledger, task))
    ending.outcome = firstItem(ending.failures) ?? ending.forgottenFailure;
}

/**
 * A failure is handled after all, once a rerun lets the quorums that need the task be met without
 * it.
 */
export function excuseSpareFailures(ledger: Ledger, task: TaskRow): void {
  for (const need of rowsAt<TaskRow>(ledger, task.links.needs)) {
    const isUnhandled = need.phase === "failed" && !need.settlement?.isHandled;
    if (!isUnhandled || need.referrers.neededBy !== "quorum") continue;
    if (dependentsOf(ledger, need).some(({ unmet }) => unmet.spareNeeds < 0)) continue;
    markHandled(need);
    withdrawFailure(ledger, need);
  }
}

/** Whether this task's failure is the one that fails the run. */
export function isRunsFailure(ledger: Ledger, task: TaskRow): boolean {
  const outcome = runOutcomeOf(ledger);
  return outcome?.status === "failed" && outcome.task === task.name;
}

/** Keeps the first failure among the tasks that are forgotten. */
export function forgetFailure(ledger: Ledger, task: TaskRow): void {
  const failure = ledger.ending && getItem(ledger.ending.failures, task.id);
  if (!failure) return;
  const ending = editEnding(ledger);
  ending.forgottenFailure ??= failure;
  deleteItem(ending.failures, task.id);
}
