import type { Outcome, TaskState } from "../../task/task-state.js";
import { isStopping, runOutcomeOf } from "../ending/record.js";
import type { Ending } from "../state/attempt-records.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, awaitedTasks, isAccepting, rowsAt, taskAt, taskNamed } from "../state/ledger.js";
import { resultsFor } from "../state/results.js";
import type { TaskRow } from "../state/rows.js";
import { isRunningUnaborted, isUndo, namersOf, STATE_OF } from "../state/rows.js";
import { isUndoable } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, oldestFirst } from "../state/structures/list.js";
import {
  changePiece,
  closeLastPiece,
  currentPiece,
  isCutShort,
  isLeft,
  isUnderWay,
  newestPiece,
  pieceOfCall,
  pieceOfRow,
  piecesOf,
  setPieces,
} from "./pieces.js";
import type { Piece } from "./record.js";
import { editUndo } from "./record.js";
import { areSameValues } from "./same-values.js";

export { keepReaders, mattersToUndos, passOnReliance } from "./reliance.js";

// The record of work. Each function here is what one step of the common path does to it.

/** Takes in a task that has just got its row. */
export function noteUndoable(ledger: Ledger, task: TaskRow): void {
  if (isUndoable(task.links.spec)) expectUndos(ledger);
}

export function expectUndos(ledger: Ledger): void {
  if (!ledger.undo) editUndo(ledger);
}

/** Adds a piece of work, which is the task's present one. */
export function addPiece({ ledger, input }: Step, task: TaskRow, fields: Partial<Piece>): void {
  const piece: Piece = {
    spec: task.links.spec,
    given: { input: input?.value, results: resultsFor(ledger, task) },
    keys: task.limits?.keys?.value,
    firstCall: task.lastCall,
    calls: 1,
    atWork: [],
    since: editUndo(ledger).replacements,
    until: Infinity,
    ...fields,
  };
  setPieces(task, [...piecesOf(task), piece]);
}

/** A piece from a save may lack results, as that of a nested run whose state was missing does. */
const wasGiven = ({ given: { input, results } }: Piece, given: Piece["given"]): boolean =>
  areSameValues({ input, results: { ...given.results, ...results } }, given);

/** A call is taken to do its work from its start, until its ending says otherwise. */
export function beginWork(step: Step, task: TaskRow): void {
  if (!task.links.spec.undo) return;
  const piece = currentPiece(task);
  const given = { input: step.input?.value, results: resultsFor(step.ledger, task) };
  // Nobody knows which fields of the input a call from before a restart had read.
  if (piece && (piece.firstCall > 0 || wasGiven(piece, given))) {
    changePiece(task, piece, { given, keys: task.limits?.keys?.value, calls: piece.calls + 1 });
    return;
  }
  if (piece) {
    outdateWork(task);
    replaceWork(step.ledger, task);
  }
  addPiece(step, task, { given });
}

/** Notes what a call returned that the task is not done by. A final result stands. */
const withResult = (piece: Piece, result: unknown): Partial<Piece> =>
  result === undefined || piece.isFinal ? {} : { result: new Box(result) };

/** Takes in how the call of a running task has ended. */
export function endWork(task: TaskRow, ending: Ending): void {
  const piece = task.links.spec.undo && pieceOfCall(task, task.lastCall);
  if (!piece) return;
  const isAborted = !isRunningUnaborted(task);
  const threwByItself = ending.state === "failed" && !isAborted && !ending.mayHaveWorked;
  if (ending.leftNoWork || threwByItself) changePiece(task, piece, { calls: piece.calls - 1 });
  else if (ending.state === "done") {
    const final = { result: new Box(ending.result), isFinal: true };
    changePiece(task, piece, isAborted ? withResult(piece, ending.result) : final);
  } else if (ending.state === "abandoned" && ending.isAtWork)
    changePiece(task, piece, { atWork: [...piece.atWork, task.lastCall] });
}

/** Takes in work that no ending will show, such as that of a call on a worker that was lost. */
export function addWork(task: TaskRow, result: unknown): void {
  const piece = task.links.spec.undo && pieceOfCall(task, task.lastCall);
  if (piece) changePiece(task, piece, { calls: piece.calls + 1, ...withResult(piece, result) });
}

/** Whether a late result shows that a rerun did not repeat this call after all. */
const isOtherWork = (piece: Piece, call: number, result: unknown): boolean =>
  call < (piece.repeatedAt ?? 0) &&
  result !== undefined &&
  !!piece.result &&
  !areSameValues(piece.result.value, result);

/** A body that ends after its undo has begun may have worked since, and so is undone once more. */
export function endLateWork(ledger: Ledger, task: TaskRow, call: number, result: unknown): void {
  const piece = newestPiece(task, ({ atWork }) => atWork.includes(call));
  if (!piece || !mayUndo(ledger)) return;
  const atWork = piece.atWork.filter((other) => other !== call);
  const row = taskAt(ledger, piece.undo?.row ?? Infinity);
  const returned = result === undefined ? {} : { result: new Box(result) };
  const again = { ...piece, atWork, undo: undefined, savedUndo: undefined, ...returned };
  if (row && STATE_OF[row.phase] !== "waiting" && row.phase !== "ready") {
    changePiece(task, piece, { atWork: [] });
    setPieces(task, [...piecesOf(task), again]);
  } else if (isOtherWork(piece, call, result)) {
    const both = [
      { ...again, atWork: [] },
      { ...piece, atWork },
    ];
    setPieces(
      task,
      piecesOf(task).flatMap((it) => (it === piece ? both : it)),
    );
  } else {
    changePiece(task, piece, { atWork, ...withResult(piece, result) });
    return;
  }
  markDue(ledger, task);
}

/** Has a piece of the task undone now. It is one that was cut short, or that ended late. */
export function markDue(ledger: Ledger, task: TaskRow): void {
  editUndo(ledger).due = append(ledger.undo?.due, task.id);
}

/** A task that is done has work to undo, even if its result came from outside or from a rerun. */
export function settleWork(step: Step, task: TaskRow, outcome: Outcome): void {
  if (task.settlement?.isRestored) return;
  const pieces = piecesOf(task);
  const piece = currentPiece(task);
  if (task.reruns?.isReused && pieces.length > 0) {
    const latest = pieces.at(-1)?.until;
    setPieces(
      task,
      pieces.map((it) => (it.until === latest ? { ...it, until: Infinity } : it)),
    );
  } else if (outcome.state === "done" && task.links.spec.undo) {
    const result = piece?.result ?? new Box(outcome.result);
    if (!piece) addPiece(step, task, { result });
    else if (!piece.isFinal) changePiece(task, piece, { result, calls: piece.calls + 1 });
  }
  closeLastPiece(task);
}

/** Gives the work that was done with the run's present input a copy of that, as it was. */
export function keepInput({ ledger, input }: Step, copy: unknown): void {
  const hasInput = ({ given }: Piece): boolean => given.input === input?.value;
  const withCopy = (it: Piece): Piece =>
    hasInput(it) ? { ...it, given: { ...it.given, input: copy } } : it;
  for (const task of ledger.undo ? allTasks(ledger) : [])
    if (piecesOf(task).some(hasInput)) setPieces(task, piecesOf(task).map(withCopy));
}

/** Notes that a value which the task's work read has changed. Its last piece may yet be dropped. */
export function outdateWork(task: TaskRow): void {
  const pieces = piecesOf(task);
  if (pieces.every(({ isOutdated }) => isOutdated)) return;
  setPieces(
    task,
    pieces.map((it) => ({ ...it, isOutdated: true })),
  );
}

/** What a task that starts over has done stays, and its next call begins a new piece. */
export function replaceWork(ledger: Ledger, task: TaskRow): void {
  if (!piecesOf(task).some(({ until }) => until === Infinity)) return;
  closeLastPiece(task);
  const until = ++editUndo(ledger).replacements;
  setPieces(
    task,
    piecesOf(task).map((it) => (it.until === Infinity ? { ...it, until } : it)),
  );
}

/** Whether a task that is not done has work from a run of it that is over. */
export const hasEarlierWork = (task: TaskRow): boolean =>
  task.phase !== "done" && piecesOf(task).some(({ until }) => until < Infinity || task.outcome);

/** Whether a nested run has left anything to undo. */
export const hasWorkLeft = (ledger: Ledger): boolean =>
  !!ledger.undo &&
  (!!ledger.undo.dropped ||
    awaitedTasks(ledger).some(([, { hasWork }]) => hasWork) ||
    allTasks(ledger).some((task) => piecesOf(task).some(isLeft) || !!task.nesting?.state));

// The rows that call undos.

/** The task whose `undo` a row calls. */
export const undoneBy = (ledger: Ledger, undo: TaskRow): TaskRow =>
  taskNamed(ledger, undo.links.spec.undoes as string) as TaskRow;

/** The piece of work that a row undoes. */
export const pieceUndoneBy = (ledger: Ledger, undo: TaskRow): Piece =>
  pieceOfRow(undoneBy(ledger, undo), undo.id) as Piece;

/** Keeps how far the nested run has got that a row undoes. */
export function setUndoneRun(ledger: Ledger, undo: TaskRow, run: object): void {
  const piece = pieceUndoneBy(ledger, undo);
  const nested = { id: piece.nested?.id as number, run };
  changePiece(undoneBy(ledger, undo), piece, { nested });
}

/** Follows a change of state of a row that calls an `undo`. */
export function countUndo(ledger: Ledger, undo: TaskRow, from: TaskState, to: TaskState): void {
  const { counts } = editUndo(ledger);
  counts[from]--;
  counts[to]++;
  const state = to === "ready" ? "waiting" : to;
  changePiece(undoneBy(ledger, undo), pieceUndoneBy(ledger, undo), {
    undo: { row: undo.id, state },
  });
}

export const mayUndo = ({ undo }: Ledger): boolean =>
  undo?.stage === "possible" || undo?.stage === "running";

/** Whether the run has failed or was cancelled, and its undos are still to come or at work. */
export const awaitsUndos = (ledger: Ledger): boolean => mayUndo(ledger) && !!runOutcomeOf(ledger);

/** No undo is called once the run's actor has stopped. */
export function giveUpUndos(ledger: Ledger): void {
  if (ledger.undo) editUndo(ledger).stage = "halted";
}

/** Whether only cleanup tasks, and lazy ones that nothing demands, have yet to settle. */
export const onlyCleanupIsLeft = (ledger: Ledger): boolean =>
  ledger.unsettled === ledger.dormant + ledger.cleanups;

/** Whether a task that is no cleanup may be waiting for this one, however indirectly. */
function mayBeAwaited(ledger: Ledger, first: TaskRow): boolean {
  const tasks = new Set([first]);
  for (const task of tasks) {
    if (!task.links.spec.cleanup || task.links.writes.length > 0 || task.origin) return true;
    for (const other of rowsAt<TaskRow>(ledger, namersOf(task))) tasks.add(other);
  }
  return false;
}

/**
 * Keeps a cleanup task back until the undos have ended. One that comes `after` a task with an
 * `undo` also waits until it is known whether there will be any, unless the run needs it in order
 * to go on. Any task waits while earlier work of its own is being undone.
 */
export function holdForUndos(ledger: Ledger, task: TaskRow): boolean {
  const { spec, after } = task.links;
  if (task.undo && piecesOf(task).some((it) => isUnderWay(it) || isCutShort(it))) return true;
  if (!spec.cleanup || isUndo(task) || !mayUndo(ledger)) return false;
  if (!isStopping(ledger)) {
    const followsUndo = rowsAt(ledger, after).some(
      (row) => row.kind === "task" && (isUndoable(row.links.spec) || piecesOf(row).length > 0),
    );
    const isUndecided = followsUndo && !onlyCleanupIsLeft(ledger);
    if (!(runOutcomeOf(ledger) || isUndecided) || isAccepting(ledger) || mayBeAwaited(ledger, task))
      return false;
  }
  editUndo(ledger).heldCleanups = append(ledger.undo?.heldCleanups, task.id);
  return true;
}

/** The undos that a task is held back for, if it is held back. */
export function undosBefore(ledger: Ledger, task: TaskRow): TaskRow[] | undefined {
  if (task.phase !== "pending" || !ledger.undo) return undefined;
  const own = piecesOf(task).filter(isUnderWay);
  if (own.length > 0)
    return rowsAt(
      ledger,
      own.map(({ undo }) => undo?.row as number),
    );
  if (!oldestFirst(ledger.undo.heldCleanups).includes(task.id)) return undefined;
  return allTasks(ledger).filter((other) => isUndo(other) && !other.outcome);
}
