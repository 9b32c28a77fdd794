import { restoreCounts } from "../calls/save.js";
import { addReferrer, createTaskRow, registerLinks } from "../dependencies/create-rows.js";
import { advance } from "../dependencies/readiness.js";
import { requestStop } from "../ending/hooks.js";
import { hasStopped, runOutcomeOf } from "../ending/record.js";
import { setKeys } from "../limits/keys.js";
import { resolveUses } from "../limits/uses.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, assignId, isAccepting, rowNamed, rowsAt, taskAt } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import { namersOf, STATE_OF } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import { nestedPlanOf } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { awaitsUndos, onlyCleanupIsLeft, pieceUndoneBy, undoneBy } from "./hooks.js";
import { changePiece, isCutShort, isLeft, isToUndo, piecesOf, setPieces } from "./pieces.js";
import type { Piece } from "./record.js";
import { editUndo } from "./record.js";
import { removedUndoError, stillAtWorkError } from "./report.js";
import type { Turn } from "./undo-order.js";
import { undoOrder } from "./undo-order.js";

const NOTHING = new Map<string, never>();

/** What the `undo` that a row calls is given, beside its signal and its attempt. */
export function undoArguments(
  ledger: Ledger,
  row: TaskRow,
): BodyInputs & { name: string; result: unknown } {
  const { given, result } = pieceUndoneBy(ledger, row);
  return { name: row.links.spec.undoes as string, result: result?.value, ...given };
}

function failPiece(task: TaskRow, piece: Piece, error: unknown): void {
  changePiece(task, piece, { undo: { ...piece.undo, state: "failed", error: new Box(error) } });
}

/** The definition of the task that undoes a piece, unless the plan has lost the code for that. */
function undoSpec(ledger: Ledger, task: TaskRow, piece: Piece): TaskSpec | undefined {
  const spec = piece.spec.isPlaceholder ? task.links.spec : piece.spec;
  const isNested = !!piece.nested && !spec.isPlaceholder;
  const run = isNested ? nestedPlanOf(spec) && spec.run : spec.undo;
  if (!run) return undefined;
  let name = `undo ${task.name}`;
  for (let count = 2; rowNamed(ledger, name); count++) name = `undo ${task.name} (${count})`;
  return {
    ...spec,
    ...{ name, run, undo: undefined, undoOnError: false, deadline: Infinity },
    ...{ needs: [], quorum: undefined, after: [], when: undefined, lazy: false },
    ...{ in: NOTHING, out: NOTHING, resultTo: [], errorTo: undefined },
    ...{ optional: true, cleanup: true, undoes: task.name },
    // The undos of a nested plan have timeouts of their own.
    ...(isNested && { timeout: Infinity }),
  };
}

/**
 * An undo is a task of its own, so the one scheduler keeps its limits, retries and timeouts. Returns
 * the rows that later undos must wait for.
 */
function addUndoRow(step: Step, task: TaskRow, piece: Piece, after: number[]): number[] {
  const { ledger } = step;
  const spec = undoSpec(ledger, task, piece);
  if (!spec) {
    failPiece(task, piece, removedUndoError(task.name));
    return after;
  }
  const id = assignId(ledger, spec.name);
  const links = new TaskLinks(spec, [], after, [], [], resolveUses(ledger, spec));
  const undo = createTaskRow(ledger, id, links);
  undo.unmet.after = after.length;
  const { keys, savedUndo } = piece;
  if (keys && [...spec.keys.keys()].every((resource) => keys.has(resource))) setKeys(undo, keys);
  if (savedUndo) {
    undo.attempts = savedUndo.attempts ?? 0;
    restoreCounts(undo, savedUndo);
  }
  editUndo(ledger).counts.waiting++;
  changePiece(task, piece, { undo: { row: id, state: "waiting" }, savedUndo: undefined });
  registerLinks(ledger, undo);
  step.effects.push({ kind: "create", task: id, spec, attempts: undo.attempts });
  advance(step, undo);
  return [id];
}

/** Undoes a task's pieces that cannot wait. What waits for its other undos waits for these too. */
function undoAtOnce(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const isUndoing = ledger.undo?.stage === "running";
  for (const piece of piecesOf(task).filter(isUndoing ? isToUndo : isCutShort)) {
    const others = piecesOf(task).flatMap(
      ({ undo }) => taskAt(ledger, undo?.row ?? Infinity) ?? [],
    );
    const earlier = others.filter((it) => STATE_OF[it.phase] === "running" || it.phase === "ready");
    const waiters = rowsAt<TaskRow>(ledger, others.flatMap(namersOf)).filter(
      (it) => it.unmet.after > 0,
    );
    const ids = earlier.map(({ id }) => id);
    const [id] = addUndoRow(step, task, piece, ids).filter((it) => !ids.includes(it));
    for (const waiter of id === undefined ? [] : new Set(waiters)) {
      const { spec, after, uses } = waiter.links;
      waiter.links = new TaskLinks(spec, [], [...after, id as number], [], [], uses);
      waiter.unmet.after++;
      addReferrer(ledger, taskAt(ledger, id as number) as TaskRow, waiter, "after");
    }
  }
  advance(step, task);
}

function beginUndoing(step: Step): void {
  const { ledger } = step;
  const undo = editUndo(ledger);
  undo.stage = "running";
  const rows = new Map<Turn, number[]>();
  for (const turn of undoOrder(ledger)) {
    const { task, piece, waitsFor } = turn;
    const after = [...new Set(waitsFor.flatMap((other) => rows.get(other) as number[]))];
    const row = piece.undo?.row;
    rows.set(turn, row === undefined ? addUndoRow(step, task, piece, after) : [row, ...after]);
    undo.hasBegun = true;
  }
}

/** A body that is still at work may do what its undo has already reversed. */
function endUndoing(ledger: Ledger): void {
  editUndo(ledger).stage = "over";
  for (const task of allTasks(ledger)) {
    for (const piece of piecesOf(task)) {
      if (piece.atWork.length > 0 && piece.undo?.state === "done")
        failPiece(task, piece, stillAtWorkError(task.name));
    }
  }
}

/** Takes in that a row which calls an undo has settled. */
export function recordUndone(step: Step, undo: TaskRow): void {
  const { ledger } = step;
  const [task, piece] = [undoneBy(ledger, undo), pieceUndoneBy(ledger, undo)];
  const outcome = undo.outcome?.value;
  if (outcome?.state === "failed") failPiece(task, piece, outcome.error);
  else if (outcome?.state === "done") {
    // A nested run that was wound up while the run goes on leaves no trace, as one that failed does.
    if (!hasStopped(ledger))
      setPieces(
        task,
        piecesOf(task).filter((it) => it !== piece),
      );
    else changePiece(task, piece, { nested: undefined, nestedError: undefined });
  }
  advance(step, task);
}

/** Has a run whose undoing is over call its failed undos again. */
export function retryFailedUndos(ledger: Ledger): void {
  if (ledger.undo?.stage !== "over") return;
  editUndo(ledger).stage = "possible";
  const cleared = (it: Piece): Piece => (isLeft(it) ? { ...it, undo: undefined } : it);
  for (const task of allTasks(ledger))
    if (task.undo?.pieces) setPieces(task, piecesOf(task).map(cleared));
}

/**
 * Begins to undo once the run has failed or was cancelled, and no other body is at work. When the
 * undos have ended, the cleanup tasks may run.
 */
export function advanceUndoing(step: Step): void {
  const { ledger } = step;
  const undo = editUndo(ledger);
  if (undo.stage === "halted") return;
  if (undo.due) {
    const due = rowsAt<TaskRow>(ledger, oldestFirst(undo.due));
    undo.due = undefined;
    for (const task of due) undoAtOnce(step, task);
  }
  const othersHaveSettled = onlyCleanupIsLeft(ledger);
  if (
    undo.stage === "possible" &&
    runOutcomeOf(ledger) &&
    othersHaveSettled &&
    !isAccepting(ledger)
  ) {
    if (!hasStopped(ledger)) requestStop(ledger);
    else if (ledger.running === ledger.blocked) beginUndoing(step);
  }
  const { waiting, ready, running } = undo.counts;
  if (undo.stage === "running" && waiting + ready + running === 0) endUndoing(ledger);
  if (undo.heldCleanups && othersHaveSettled && !awaitsUndos(ledger)) releaseCleanups(step);
}

/** Moves the cleanup tasks on that were held back. Those that must still wait are held again. */
export function releaseCleanups(step: Step): void {
  const { ledger } = step;
  const held = rowsAt<TaskRow>(ledger, oldestFirst(ledger.undo?.heldCleanups));
  if (held.length > 0) editUndo(ledger).heldCleanups = undefined;
  for (const task of held) advance(step, task);
}
