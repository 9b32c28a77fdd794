import type { Ledger } from "../state/ledger.js";
import { rowsAt, taskNamed } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { setNamed } from "../state/structures/name-index.js";
import { deleteItem, getItem, setItem } from "../state/structures/table.js";

// What a plan with `keep` forgets. A row is referenced by each unsettled task that names it, and a
// topic by each remembered task that publishes to it too.

function dropReferences(step: Step, ids: readonly number[]): void {
  for (const row of rowsAt(step.ledger, ids)) {
    row.refCount--;
    forgetIfFree(step, row);
  }
}

export const namedBy = ({ links }: TaskRow): number[] =>
  links.needs.concat(links.after, links.reads);

function dropNamed(step: Step, task: TaskRow): void {
  if (task.hasDroppedReferences) return;
  task.hasDroppedReferences = true;
  dropReferences(step, namedBy(task));
  dropReadTasks(step, task);
}

/** Lets `keep` forget the tasks whose results an earlier run of this one had read. */
export function dropReadTasks(step: Step, task: TaskRow): void {
  if (!task.readTasks) return;
  const ids = oldestFirst(task.readTasks);
  task.readTasks = undefined;
  dropReferences(step, ids);
}

/** Takes back a `remember`, for a task that is to run again. */
export function retain(ledger: Ledger, task: TaskRow): void {
  task.expired = false;
  task.rememberedAt = undefined;
  if (!task.hasDroppedReferences) return;
  task.hasDroppedReferences = false;
  for (const row of rowsAt(ledger, namedBy(task))) row.refCount++;
}

export function forgetIfFree(step: Step, row: Row): void {
  const { ledger } = step;
  if (row.refCount > 0 || step.plan.keep === Infinity) return;
  if (row.kind === "topic") {
    if (!row.added || row.heldOpen || (row.external && !row.closedByUser)) return;
  } else {
    const runOutcome = ledger.runOutcome?.value;
    if (!row.expired || (runOutcome?.status === "failed" && runOutcome.task === row.name)) return;
    const failure = getItem(ledger.failures, row.id);
    if (failure) {
      ledger.forgottenFailure ??= failure;
      deleteItem(ledger.failures, row.id);
    }
    ledger.tasks--;
    ledger.forgotten++;
    step.effects.push({ kind: "forget", task: row.id, row: { ...row } });
    dropReferences(step, row.links.writes);
  }
  deleteItem(ledger.rows, row.id);
  setNamed(ledger.addedIds, row.name);
}

/**
 * Work that a restored run should take up is not forgotten, as long as there is only so much of it:
 * the declared tasks, and those that a stop cut short.
 */
function isUnfinished(task: TaskRow): boolean {
  const outcome = task.outcome?.value;
  if (task.phase === "done" || task.handled || (task.origin && !task.settledDuringStop))
    return false;
  return outcome?.state !== "cancelled" || outcome.reason.code !== "not-needed";
}

/**
 * A task that may have to be undone is never forgotten, nor is one that links it to a later one.
 */
function mattersToUndos(ledger: Ledger, task: TaskRow): boolean {
  if (ledger.undoing === "never") return false;
  const { undo, needs, after, in: reads } = task.links.spec;
  const follows = (name: string): boolean => !!taskNamed(ledger, name)?.followsUndo;
  task.followsUndo =
    !!undo || task.undoOf !== undefined || [...needs, ...after, ...reads.values()].some(follows);
  return task.followsUndo;
}

/** Remembers a settled task as the latest, in place of the earliest once there are `keep`. */
export function remember(step: Step, task: TaskRow): void {
  const { ledger, plan } = step;
  if (plan.keep === Infinity || isUnfinished(task) || mattersToUndos(ledger, task)) return;
  // A live run may rerun any task that it remembers, and so needs all that the task names.
  if (!plan.live) dropNamed(step, task);
  else if (!task.origin) return;
  task.rememberedAt = ledger.settledCount;
  setItem(ledger.remembered, ledger.settledCount, new Box(task.id));
  const earliest = ledger.settledCount++ - plan.keep;
  if (earliest < 0) return;
  const id = (getItem(ledger.remembered, earliest) as Box<number>).value;
  deleteItem(ledger.remembered, earliest);
  for (const expired of rowsAt<TaskRow>(ledger, [id])) {
    if (expired.rememberedAt !== earliest) continue;
    dropNamed(step, expired);
    expired.expired = true;
    forgetIfFree(step, expired);
  }
}
