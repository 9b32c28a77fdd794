import type { List } from "../state/structures/list.js";
import type { Table } from "../state/structures/table.js";
import { createTable } from "../state/structures/table.js";
import type { Writable } from "../state/structures/writable.js";

/** What the next check for deadlocks is to look at. */
export interface RunWaits {
  /** Whether anything changed since the last check. */
  readonly needsCheck: boolean;
  /** The rows whose waits changed in a way that could close a deadlock, in order and by id. */
  readonly candidates: List<number>;
  readonly isCandidate: Table<true>;
  /** Lazy tasks that hold up the `after` of a cleanup task, which does not demand them. */
  readonly cleanupBlockers: List<number>;
}

type Holder = { waits?: RunWaits };

export function editWaits(ledger: Holder): Writable<RunWaits> {
  ledger.waits ??= {
    needsCheck: false,
    candidates: undefined,
    isCandidate: createTable(),
    cleanupBlockers: undefined,
  };
  return ledger.waits;
}

export const needsDeadlockCheck = ({ waits }: Holder): boolean => !!waits?.needsCheck;
