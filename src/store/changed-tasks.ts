import type { Ledger, Row, TaskRow } from "../internal.js";

type Rows = Ledger["rows"];
type Page = readonly unknown[];

const WIDTH = 32;

/** An undo has a row of its own, but is reported as a part of its task. */
export const isReported = (row: Row | undefined): row is TaskRow =>
  row?.kind === "task" && row.undoOf === undefined;

/** The root page that the table would have, had it grown to this span. */
function rootAt(rows: Rows | undefined, span: number): Page | undefined {
  if (!rows) return undefined;
  let page: Page = rows.root;
  for (let at = rows.span; at < span; at *= WIDTH) page = [page];
  return page;
}

/**
 * Calls `visit` for each task whose row differs between two ledgers of a run, by ascending id, and
 * without a row for one that is gone. Ledgers share their unchanged pages, which are skipped.
 */
export function forEachChangedTask(
  before: Ledger | undefined,
  after: Ledger,
  visit: (id: number, task: TaskRow | undefined) => void,
): void {
  function compare(old: unknown, next: unknown, span: number): void {
    if (old === next) return;
    if (span < 1) {
      const row = (next ?? old) as Row;
      if (isReported(row)) visit(row.id, next as TaskRow | undefined);
      return;
    }
    for (let slot = 0; slot < WIDTH; slot++)
      compare((old as Page | undefined)?.[slot], (next as Page | undefined)?.[slot], span / WIDTH);
  }
  const span = Math.max(before?.rows.span ?? 1, after.rows.span);
  compare(rootAt(before?.rows, span), rootAt(after.rows, span), span);
}
