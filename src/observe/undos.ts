import type { Run, TaskHandle } from "../index.js";
import { rowNamed, undoErrorsOf } from "../internal.js";
import { findLedger } from "./find-ledger.js";

/** Every undo that a task has had in this run, in the order of their calls. `task.undo` is only one. */
export function undosOf(run: Pick<Run, "status" | "task">, name: string): TaskHandle[] {
  const ledger = findLedger(run);
  const undos: TaskHandle[] = [];
  // An undo takes the first of these names that is free.
  for (let count = 1; ledger?.undo; count++) {
    const row = rowNamed(ledger, count === 1 ? `undo ${name}` : `undo ${name} (${count})`);
    if (!row) break;
    if (row.kind === "task" && row.links.spec.undoes === name) undos.push(run.task(row.name));
  }
  return undos;
}

/** The report's `undoErrors`, without the cost of a report. Such a failure may have no handle. */
export function failedUndosOf(run: Pick<Run, "status">): Map<string, unknown> {
  const ledger = findLedger(run);
  return new Map(ledger?.undo ? Object.entries(undoErrorsOf(ledger)) : []);
}
