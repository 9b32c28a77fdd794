import { hasStopped } from "../ending/record.js";
import type { StoredTask } from "../saving/format.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, rowNamed } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { UndoState } from "../state/report-types.js";
import type { TaskRow } from "../state/rows.js";
import { setKey } from "../state/structures/record.js";
import { quote } from "../state/wording.js";

export function unknownUndoError(name: string): PlanError {
  const problem = "it was added before the run was saved, and `load` does not know it";
  return new PlanError("invalid-save", `Task ${quote(name)} cannot be undone: ${problem}.`);
}

/** What the undos threw. One whose task was never added again after a restart could not be called. */
export function undoErrorsOf(ledger: Ledger): Record<string, unknown> {
  const errors: Record<string, unknown> = {};
  for (const { name, undo, nesting } of allTasks(ledger)) {
    if (undo?.outcome?.value.state === "failed") setKey(errors, name, undo.outcome.value.error);
    else if (nesting?.undoError) setKey(errors, name, nesting.undoError.value);
  }
  for (const [name, { saved }] of hasStopped(ledger) ? ledger.constants.awaited : []) {
    if ((saved as StoredTask).work && !rowNamed(ledger, name))
      setKey(errors, name, unknownUndoError(name));
  }
  return errors;
}

export const undoStateOf = ({ undo, nesting }: TaskRow): UndoState | undefined =>
  nesting?.undoError ? "failed" : (undo?.outcome?.value.state ?? undo?.state);
