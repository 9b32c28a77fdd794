import type { Box } from "../state/structures/box.js";
import type { List } from "../state/structures/list.js";
import type { NameIndex } from "../state/structures/name-index.js";
import type { Table } from "../state/structures/table.js";
import { createTable } from "../state/structures/table.js";
import type { Writable } from "../state/structures/writable.js";

/** What keeps a row from being forgotten. Only a plan with `keep` has this record. */
export interface RowRetention {
  /** How many tasks reference it. */
  readonly references: number;
  /** Its place in the run's `remembered`. */
  readonly rememberedAt?: number | undefined;
  /** Whether `keep` later tasks have settled since it did. */
  readonly isExpired?: boolean;
  /** Set once it has dropped its references to the rows that it names. */
  readonly hasDroppedReferences?: boolean;
  /** In a live run, the tasks whose results it has read without naming them, and so references. */
  readonly readTasks?: List<number>;
}

export interface RunRetention {
  /** The ids of the latest `keep` tasks to settle, by their places among all that have. */
  readonly remembered: Table<Box<number>>;
  readonly settledCount: number;
  readonly forgotten: number;
  /** The tasks that a save had awaited, that were added again, and that are forgotten now. */
  readonly arrived?: NameIndex<true>;
}

export function editRowRetention(row: { retention?: RowRetention }): Writable<RowRetention> {
  row.retention ??= { references: 0 };
  return row.retention;
}

export function editRetention(ledger: { retention?: RunRetention }): Writable<RunRetention> {
  ledger.retention ??= { remembered: createTable(), settledCount: 0, forgotten: 0 };
  return ledger.retention;
}
