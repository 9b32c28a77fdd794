import { runOutcomeOf } from "../ending/record.js";
import { versionOf } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import type { Piece } from "./record.js";
import { editTaskUndo } from "./record.js";
import { areSameValues } from "./same-values.js";

const NONE: readonly Piece[] = [];

export const piecesOf = ({ undo }: TaskRow): readonly Piece[] => undo?.pieces?.value ?? NONE;

export function setPieces(task: TaskRow, pieces: readonly Piece[]): void {
  editTaskUndo(task).pieces = new Box(pieces);
}

export function changePiece(task: TaskRow, piece: Piece, changes: Partial<Piece>): void {
  setPieces(
    task,
    piecesOf(task).map((each) => (each === piece ? { ...piece, ...changes } : each)),
  );
}

export const newestPiece = (task: TaskRow, test: (piece: Piece) => boolean): Piece | undefined =>
  piecesOf(task).filter(test).at(-1);

/** The piece that a task's next call would add to. */
export const currentPiece = (task: TaskRow): Piece | undefined =>
  newestPiece(task, (it) => it.until === Infinity && it.firstCall < Infinity && !it.undo);

export const pieceOfCall = (task: TaskRow, call: number): Piece | undefined =>
  newestPiece(task, ({ firstCall }) => firstCall <= call);

export const pieceOfRow = (task: TaskRow, row: number): Piece | undefined =>
  newestPiece(task, ({ undo }) => undo?.row === row);

/** Whether its work may have happened, and no undo has been begun for it. */
export const isToUndo = ({ calls, undo }: Piece): boolean => calls > 0 && !undo;

/** Whether it is a nested run that did not get to its end, and so is to be undone at once. */
export function isCutShort(piece: Piece): boolean {
  const ledger = versionOf(piece.nested)?.ledger;
  if (!ledger || !isToUndo(piece)) return false;
  // A rerun undoes nothing.
  return !!runOutcomeOf(ledger) || (ledger.unsettled > 0 && piece.until === Infinity);
}

export const isUnderWay = ({ undo }: Piece): boolean =>
  undo?.state === "waiting" || undo?.state === "running";

/** Whether any of its work may still be there. */
export const isLeft = ({ calls, undo }: Piece): boolean => calls > 0 && undo?.state !== "done";

/** Whether the second piece read the same values as the first, and returned no other result. */
function repeats(first: Piece, second: Piece): boolean {
  if (first.undo || second.undo || first.nestedError || !first.nested !== !second.nested)
    return false;
  if (!areSameValues(first.given.results, second.given.results)) return false;
  // Events, and what the body of an added task has closed over, cannot be compared.
  const isComparable =
    first.spec === second.spec && second.spec.in.size + second.spec.after.length === 0;
  if (first.isOutdated && !(isComparable && areSameValues(first.given.input, second.given.input)))
    return false;
  if (!second.result) return !second.nested && second.atWork.length === 0;
  return first.result ? areSameValues(first.result.value, second.result.value) : !first.nested;
}

/** Drops a task's last piece if it did nothing, or makes it one with the piece that it repeats. */
export function closeLastPiece(task: TaskRow): void {
  const pieces = piecesOf(task);
  const [last, before] = [pieces.at(-1), pieces.at(-2)];
  if (last?.calls === 0 && !last.undo) setPieces(task, pieces.slice(0, -1));
  else if (last && before && repeats(before, last)) {
    const { firstCall, since } = before;
    const calls = Math.max(before.calls, last.calls);
    const atWork = before.atWork.concat(last.atWork);
    const merged = {
      ...last,
      firstCall,
      repeatedAt: last.firstCall,
      since,
      calls,
      atWork,
      result: last.result ?? before.result,
    };
    setPieces(task, [...pieces.slice(0, -2), merged]);
  }
}
