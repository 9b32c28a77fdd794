import { hasStopped } from "../ending/record.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, awaitedTasks, rowsAt } from "../state/ledger.js";
import type { PlanErrorCode } from "../state/plan-error.js";
import { PlanError } from "../state/plan-error.js";
import type { UndoState } from "../state/report-types.js";
import type { TaskRow } from "../state/rows.js";
import type { Box } from "../state/structures/box.js";
import { setKey } from "../state/structures/record.js";
import { quote } from "../state/wording.js";
import { newestPiece, piecesOf } from "./pieces.js";
import type { Piece } from "./record.js";

function cannotUndo(code: PlanErrorCode, name: string, problem: string): PlanError {
  return new PlanError(code, `Task ${quote(name)} cannot be undone: ${problem}.`);
}

export const unknownUndoError = (name: string): PlanError =>
  cannotUndo(
    "invalid-save",
    name,
    "it was added before the run was saved, and `load` does not know it",
  );

export const removedUndoError = (name: string): PlanError =>
  cannotUndo(
    "invalid-save",
    name,
    "it had an `undo` when it did its work, and the plan now has none",
  );

export const stillAtWorkError = (name: string): PlanError =>
  cannotUndo("timeout", name, "its body was still at work when undoing ended");

/** Why some of a task's work was not undone. The newest piece counts. */
export function undoErrorOf(task: TaskRow): Box | undefined {
  const errorOf = ({ undo, nestedError }: Piece): Box | undefined => undo?.error ?? nestedError;
  const piece = task.undo && newestPiece(task, (it) => !!errorOf(it));
  return piece && errorOf(piece);
}

/** All work that could not be undone, by task, also that of the tasks that have no row. */
export function undoErrorsOf(ledger: Ledger): Record<string, unknown> {
  const errors: Record<string, unknown> = {};
  for (const task of allTasks(ledger)) {
    const error = undoErrorOf(task);
    if (error) setKey(errors, task.name, error.value);
  }
  if (!hasStopped(ledger)) return errors;
  for (const [name, { hasWork }] of awaitedTasks(ledger)) {
    if (hasWork) setKey(errors, name, unknownUndoError(name));
  }
  for (const name of ledger.undo?.dropped?.value ?? [])
    setKey(errors, name, removedUndoError(name));
  return errors;
}

const BY_PRECEDENCE: readonly UndoState[] = ["running", "waiting", "failed", "cancelled", "done"];

/** One state for the undos of all of a task's pieces. */
export function undoStateOf(task: TaskRow): UndoState | undefined {
  if (!task.undo) return undefined;
  const states = piecesOf(task).map((it) => it.undo?.state ?? (it.nestedError && "failed"));
  return BY_PRECEDENCE.find((state) => states.includes(state));
}

/** The row that stands for a task's undos: the one that is at work or next, or else one that ended. */
export function undoRowOf(ledger: Ledger, task: TaskRow): TaskRow | undefined {
  const state = undoStateOf(task);
  const pieces = piecesOf(task).filter(({ undo }) => undo && undo.state === state);
  const rows = rowsAt<TaskRow>(
    ledger,
    pieces.map(({ undo }) => undo?.row ?? Infinity),
  );
  rows.sort((a, b) => a.id - b.id);
  return state === "waiting" ? rows[0] : rows.at(-1);
}
