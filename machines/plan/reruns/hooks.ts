import { lastErrorOf } from "../calls/hooks.js";
import { redefine } from "../limits/uses.js";
import { dropReadTasks, keepReadTask } from "../retention/hooks.js";
import type { Ledger } from "../state/ledger.js";
import { adderOf, rowsAt, taskAt } from "../state/ledger.js";
import { resultsFor } from "../state/results.js";
import type { Row, TaskRow } from "../state/rows.js";
import { isDormant } from "../state/rows.js";
import { isSameInOrder } from "../state/same-data.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { itemsOf } from "../state/structures/table.js";
import { outdateWork } from "../undo/hooks.js";
import type { LastRun } from "./record.js";
import { editReruns, rerunCountOf } from "./record.js";

export function markInputsChanged(task: TaskRow): void {
  outdateWork(task);
  editReruns(task).inputsVersion = (task.reruns?.inputsVersion ?? 0) + 1;
}

/** Enters an added task among those of the body that added it. */
export function recordAdder(ledger: Ledger, task: TaskRow): void {
  const adder = task.origin && adderOf(ledger, task.origin);
  if (!adder) return;
  editReruns(adder).added = append(adder.reruns?.added, task.id, (id) => !!taskAt(ledger, id));
}

/**
 * Keeps what a rerun must know of a read: whom it makes stale, and whose result it makes unsafe to
 * reuse.
 */
export function recordRead(step: Step, task: TaskRow, source: Row): void {
  const { needs, after, reads } = task.links;
  if (after.includes(source.id)) editReruns(task).hasReadAfter = true;
  else if (source.kind === "task" && !needs.includes(source.id) && !reads.includes(source.id)) {
    keepReadTask(step, task, source);
    const isCurrent = (reader: { task: number; call: number }): boolean =>
      reader.task !== task.id || reader.call === task.lastCall;
    const reruns = editReruns(source);
    const reader = { task: task.id, call: task.lastCall };
    reruns.resultReaders = append(reruns.resultReaders, reader, isCurrent);
  }
}

/** Gives a task that starts over the definition that was waiting for it, if there is one. */
export function applyNextSpec(ledger: Ledger, task: TaskRow): void {
  const spec = task.reruns?.nextSpec?.value;
  if (!spec) return;
  redefine(ledger, task, spec);
  editReruns(task).nextSpec = undefined;
}

/** Counts that a task starts over with a new actor, and gives the count. */
export function countRerun(task: TaskRow): number {
  const count = rerunCountOf(task) + 1;
  editReruns(task).count = count;
  return count;
}

/**
 * The previous result of a rerun task whose dependencies are met, if its `needs` are as they were
 * and nothing else could make a difference. The events of its last run are then published again.
 */
export function reusableResult(step: Step, task: TaskRow): Box | undefined {
  const lastRun = task.reruns?.lastRun?.value;
  if (!lastRun) return undefined;
  const reruns = editReruns(task);
  // The needs that make up a quorum may come in any order.
  const inOrder = (results: object): unknown =>
    Object.entries(results).sort(([a], [b]) => (a < b ? -1 : 1));
  const isUnchanged = isSameInOrder(
    inOrder(lastRun.results),
    inOrder(resultsFor(step.ledger, task)),
  );
  if (isUnchanged && lastRun.events && reruns.previous) {
    reruns.isReused = true;
    return reruns.previous;
  }
  reruns.lastRun = undefined;
  reruns.hasReadAfter = false;
  dropReadTasks(step, task);
  if (!isUnchanged) markInputsChanged(task);
  return undefined;
}

export function forgetPrevious(task: TaskRow): void {
  if (task.reruns?.previous)
    Object.assign(editReruns(task), { previous: undefined, showsPrevious: false });
}

/** The events to publish again for a task that has just settled with its previous result. */
export const reusedEventsOf = ({ reruns }: TaskRow): LastRun["events"] =>
  reruns?.isReused ? reruns.lastRun?.value.events : undefined;

/** Ends the rerun of a task that has settled. If its body ran, it may have outdated added tasks. */
export function endRerun(step: Step, task: TaskRow): void {
  if (!task.reruns) return;
  const reruns = editReruns(task);
  if (reruns.refresh && !task.settlement?.isRestored) step.refreshed.push(task);
  if (reruns.heldRefreshes) {
    step.refreshed.push(...rowsAt<TaskRow>(step.ledger, oldestFirst(reruns.heldRefreshes)));
    reruns.heldRefreshes = undefined;
  }
  const outcome = task.outcome?.value;
  const isDoneOrSkipped =
    outcome?.state === "done" ||
    (outcome?.state === "cancelled" && outcome.reason.code === "not-needed");
  if (reruns.isReused) {
    reruns.isReused = false;
    reruns.lastRun = undefined;
  } else if (reruns.added && (reruns.count || reruns.inputsVersion) && isDoneOrSkipped)
    step.settledAdders.push(task);
}

/** The reason of an added task that its adder has dropped ends so. Saves hold it. */
export const NOT_ADDED_AGAIN = " was rerun, and did not add it again";

/** Whether the body that added a task has dropped it. Only that body, or a command, brings it back. */
export function isDropped({ outcome, pendingOutcome }: TaskRow): boolean {
  const ended = (outcome ?? pendingOutcome)?.value;
  return ended?.state === "cancelled" && ended.reason.message.endsWith(NOT_ADDED_AGAIN);
}

export const refreshRowsIn = ({ reruns }: Ledger): number[] =>
  reruns ? itemsOf(reruns.refreshRows).map(({ value }) => value) : [];

export const refreshRowOf = (ledger: Ledger, { reruns }: TaskRow): TaskRow | undefined =>
  taskAt(ledger, reruns?.refresh?.row ?? Infinity);

/** A task whose need is gone for good, as after a skip, has no result to show either. */
export function loseNeed(task: TaskRow, need: TaskRow): void {
  if (task.reruns?.showsPrevious && need.phase === "cancelled" && !latestOf(need))
    editReruns(task).showsPrevious = false;
}

/** Its result, or the one that a refresh is replacing. */
export function latestOf({ outcome, reruns }: TaskRow): Box | undefined {
  const ended = outcome?.value;
  if (ended?.state === "done") return new Box(ended.result);
  const isSkipped = ended?.state === "cancelled" && ended.reason.code === "not-needed";
  return reruns?.showsPrevious && !isSkipped ? reruns.previous : undefined;
}

/** Whether its body is being called again while it stays done, or a refresh has set it going. */
export const isRefreshing = ({ outcome, reruns }: TaskRow): boolean =>
  outcome
    ? reruns?.refresh?.row !== undefined && outcome.value.state === "done"
    : !!reruns?.showsPrevious;

/**
 * A dependent that a task's next refresh waits for, because the last one set it going. Without that
 * wait, polls that come faster than the dependent works would never let it finish.
 */
export function refreshHeldBy(ledger: Ledger, { reruns }: TaskRow): TaskRow | undefined {
  const { asked = 0, begun = 0, setGoing } = reruns?.refresh ?? {};
  if (asked === begun) return undefined;
  return rowsAt<TaskRow>(ledger, [...(setGoing?.value ?? [])].reverse()).find(
    (it) => !it.outcome && isRefreshing(it) && !isDormant(it),
  );
}

/** The error of a task's latest failed call, which may be one of a refresh that is to be retried. */
export function latestErrorOf(ledger: Ledger, task: TaskRow): unknown {
  const ofRefresh = refreshRowOf(ledger, task)?.calls?.lastError;
  return ofRefresh ? ofRefresh.value : lastErrorOf(task);
}
