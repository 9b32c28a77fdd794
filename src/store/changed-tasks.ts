import {
  changedItems,
  createTable,
  isHidden,
  type Ledger,
  type Row,
  type TaskRow,
} from "../internal.js";

/** An undo or a refresh has a row of its own, but is reported as a part of its task. */
export const isReported = (row: Row | undefined): row is TaskRow =>
  row?.kind === "task" && !isHidden(row);

/**
 * Calls `visit` for each task whose row differs between two ledgers of a run, by ascending id, and
 * without a row for one that is gone. Ledgers share their unchanged pages, which are skipped.
 */
export function forEachChangedTask(
  before: Ledger | undefined,
  after: Ledger,
  visit: (id: number, task: TaskRow | undefined) => void,
): void {
  for (const [id, old, next] of changedItems<Row>(before?.rows ?? createTable(), after.rows)) {
    if (isReported(next ?? old)) visit(id, next as TaskRow | undefined);
  }
}
