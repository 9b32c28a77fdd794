import { current, isDraft } from "immer";
import { forgetFailure, isRunsFailure } from "../ending/hooks.js";
import type { Ledger } from "../state/ledger.js";
import { deleteRow, rowsAt } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import { namedBy } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { EMPTY_INDEX, withNamed } from "../state/structures/name-index.js";
import { deleteItem, getItem, setItem } from "../state/structures/table.js";
import { forgetPublisher } from "../topics/hooks.js";
import { mattersToUndos, passOnReliance } from "../undo/hooks.js";
import { editRetention, editRowRetention } from "./record.js";

// What a plan with `keep` forgets. A row is referenced by each unsettled task that names it, and a
// topic by each remembered task that publishes to it too.

const keepsAll = (ledger: Ledger): boolean => ledger.constants.plan.keep === Infinity;

export function addReference(ledger: Ledger, row: Row): void {
  if (!keepsAll(ledger)) editRowRetention(row).references++;
}

export function removeReference(ledger: Ledger, row: Row): void {
  if (!keepsAll(ledger)) editRowRetention(row).references--;
}

function dropReferences(step: Step, ids: readonly number[]): void {
  for (const row of rowsAt(step.ledger, ids)) {
    removeReference(step.ledger, row);
    forgetIfFree(step, row);
  }
}

export function dropNamed(step: Step, task: TaskRow): void {
  if (keepsAll(step.ledger) || task.retention?.hasDroppedReferences) return;
  editRowRetention(task).hasDroppedReferences = true;
  dropReferences(step, namedBy(task));
  dropReadTasks(step, task);
}

/** A live run may rerun a task, and so keeps those whose results it read without naming them. */
export function keepReadTask({ ledger, plan }: Step, task: TaskRow, source: TaskRow): void {
  if (!plan.live || keepsAll(ledger)) return;
  addReference(ledger, source);
  editRowRetention(task).readTasks = append(task.retention?.readTasks, source.id);
}

/** Lets `keep` forget the tasks whose results an earlier run of this one had read. */
export function dropReadTasks(step: Step, task: TaskRow): void {
  if (!task.retention?.readTasks) return;
  const ids = oldestFirst(task.retention.readTasks);
  editRowRetention(task).readTasks = undefined;
  dropReferences(step, ids);
}

/** Takes back a `remember`, for a task that is to run again. */
export function retain(ledger: Ledger, task: TaskRow): void {
  if (!task.retention) return;
  const retention = editRowRetention(task);
  retention.isExpired = false;
  retention.rememberedAt = undefined;
  if (!retention.hasDroppedReferences) return;
  retention.hasDroppedReferences = false;
  for (const row of rowsAt(ledger, namedBy(task))) addReference(ledger, row);
}

/** Drops a task's row. Its handle keeps a last copy. */
export function forgetTask(step: Step, task: TaskRow): void {
  const { ledger } = step;
  passOnReliance(ledger, task);
  forgetPublisher(ledger, task);
  if (ledger.constants.awaited.has(task.name)) {
    const retention = editRetention(ledger);
    retention.arrived = withNamed(retention.arrived ?? EMPTY_INDEX, task.name, true);
  }
  const row = isDraft(task) ? (current(task as never) as TaskRow) : task;
  step.effects.push({ kind: "forget", task: task.id, row });
  dropReferences(step, task.links.writes);
  deleteRow(ledger, task);
}

export function forgetIfFree(step: Step, row: Row): void {
  const { ledger } = step;
  if (keepsAll(ledger) || row.retention?.references) return;
  if (row.kind === "topic") {
    if (row.added && !row.heldOpen && (!row.external || row.closedByUser)) deleteRow(ledger, row);
  } else if (row.retention?.isExpired && !isRunsFailure(ledger, row)) {
    forgetFailure(ledger, row);
    editRetention(ledger).forgotten++;
    forgetTask(step, row);
  }
}

/**
 * Work that a restored run should take up is not forgotten, as long as there is only so much of it:
 * the declared tasks, and those that a stop cut short.
 */
function isUnfinished(task: TaskRow): boolean {
  const outcome = task.outcome?.value;
  const { isHandled, isDuringStop } = task.settlement ?? {};
  if (task.phase === "done" || isHandled || (task.origin && !isDuringStop)) return false;
  return outcome?.state !== "cancelled" || outcome.reason.code !== "not-needed";
}

/** Remembers a settled task as the latest, in place of the earliest once there are `keep`. */
export function remember(step: Step, task: TaskRow): void {
  const { ledger, plan } = step;
  if (plan.keep === Infinity || isUnfinished(task) || mattersToUndos(ledger, task)) return;
  // A live run may rerun any task that it remembers, and so needs all that the task names.
  if (!plan.live) dropNamed(step, task);
  else if (!task.origin) return;
  const retention = editRetention(ledger);
  editRowRetention(task).rememberedAt = retention.settledCount;
  setItem(retention.remembered, retention.settledCount, new Box(task.id));
  const earliest = retention.settledCount++ - plan.keep;
  if (earliest < 0) return;
  const id = (getItem(retention.remembered, earliest) as Box<number>).value;
  deleteItem(retention.remembered, earliest);
  for (const expired of rowsAt<TaskRow>(ledger, [id])) {
    if (expired.retention?.rememberedAt !== earliest) continue;
    dropNamed(step, expired);
    editRowRetention(expired).isExpired = true;
    forgetIfFree(step, expired);
  }
}
