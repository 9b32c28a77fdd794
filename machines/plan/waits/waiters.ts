import { type Ledger, rowAt } from "../state/ledger.js";
import { isFinished, type Row } from "../state/rows.js";
import { newestFirst } from "../state/structures/list.js";

/** How far the search goes, beyond a few steps for each candidate, before it gives up. */
const REACH = 256;

/** The rows that may be waiting for this one, other than for a resource that it holds. */
function* waitersOf(row: Row): Generator<number> {
  yield* newestFirst(row.referrers.needs);
  yield* newestFirst(row.referrers.after);
  for (const read of newestFirst(row.topics?.pendingReads)) yield read.task;
  if (row.kind === "task") yield* row.links.writes;
}

/**
 * The candidates and all that wait for them, if that is few. Nothing else can have become stuck, so
 * the search for deadlocks need not follow a long line of waits that leads away from them.
 */
export function waitingOn(ledger: Ledger, candidates: readonly number[]): Set<number> | undefined {
  // An undo has no list of the cleanup tasks that wait for it.
  if (ledger.undo?.heldCleanups) return undefined;
  const found = new Set(candidates);
  let budget = REACH + 4 * candidates.length;
  for (const id of found) {
    const row = rowAt(ledger, id);
    if (!row || isFinished(row)) continue;
    // The ledger has no list of the tasks that want a resource.
    if (row.kind === "task" && row.phase === "blocked" && row.links.lane !== "") return undefined;
    for (const waiter of waitersOf(row)) {
      if (budget-- === 0) return undefined;
      found.add(waiter);
    }
  }
  return found;
}
