import type { Ledger } from "../state/ledger.js";
import { rowsAt, taskAt } from "../state/ledger.js";
import type { Row } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { createTable, getItem, setItem } from "../state/structures/table.js";
import { editWaits } from "./record.js";

export function requestDeadlockCheck(ledger: Ledger): void {
  editWaits(ledger).needsCheck = true;
}

/** Has the next check look at this row. No deadlock exists without a blocked reader. */
export function checkForDeadlock({ ledger }: Step, { id }: Row): void {
  if (ledger.blocked === 0) return;
  const waits = editWaits(ledger);
  if (getItem(waits.isCandidate, id)) return;
  setItem(waits.isCandidate, id, true);
  waits.candidates = append(waits.candidates, id);
  waits.needsCheck = true;
}

/** Begins a check, and gives the rows that it is to look at. */
export function takeCandidates(ledger: Ledger): number[] {
  if (!ledger.waits) return [];
  const waits = editWaits(ledger);
  const candidates = oldestFirst(waits.candidates);
  if (candidates.length > 0) waits.isCandidate = createTable();
  waits.candidates = undefined;
  waits.needsCheck = false;
  return candidates;
}

/** Notes a row that a cleanup task comes after. */
export function markCleanupBlocker(ledger: Ledger, row: Row): void {
  if (row.kind === "task") {
    if (!row.links.spec.lazy) return;
    const waits = editWaits(ledger);
    waits.cleanupBlockers = append(
      waits.cleanupBlockers,
      row.id,
      (id) => taskAt(ledger, id)?.phase === "pending",
    );
  } else if (!row.blocksCleanup) {
    row.blocksCleanup = true;
    for (const task of rowsAt(ledger, oldestFirst(row.publishers)))
      markCleanupBlocker(ledger, task);
  }
}
