import { type Ledger, rowAt } from "./ledger.js";
import { isOver, type Row } from "./rows.js";
import { newestFirst } from "./structures/list.js";

/** How far the search goes, beyond a few steps for each suspect, before it gives up. */
const REACH = 256;

/** The rows that may be waiting for this one, other than for a resource that it holds. */
function* waitersOf(row: Row): Generator<number> {
  yield* newestFirst(row.needers);
  yield* newestFirst(row.followers);
  for (const read of newestFirst(row.readers)) yield read.task;
  if (row.kind === "task") yield* row.wiring.writes;
}

/**
 * The suspects and all that wait for them, if that is few. Nothing else can have become stuck, so
 * the search for stalls need not follow a long line of waits that leads away from them.
 */
export function waitingOn(ledger: Ledger, suspects: readonly number[]): Set<number> | undefined {
  const found = new Set(suspects);
  let budget = REACH + 4 * suspects.length;
  for (const id of found) {
    const row = rowAt(ledger, id);
    if (!row || isOver(row)) continue;
    // The ledger has no list of the tasks that want a resource.
    if (row.kind === "task" && row.phase === "blocked" && row.wiring.lane !== "") return undefined;
    for (const waiter of waitersOf(row)) {
      if (budget-- === 0) return undefined;
      found.add(waiter);
    }
  }
  return found;
}
