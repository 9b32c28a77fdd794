import { storeCounts } from "../calls/save.js";
import type { NestedState } from "../nesting/record.js";
import type {
  SavedNested,
  SavedValue,
  SaveOptions,
  StoredPiece,
  StoredRun,
  StoredStatus,
  StoredTask,
  StoredUndo,
} from "../saving/format.js";
import { packThrown, packValue, unpackValue } from "../saving/format.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Ledger } from "../state/ledger.js";
import { taskAt, versionOf } from "../state/ledger.js";
import type { UndoState } from "../state/report-types.js";
import { resultsFor } from "../state/results.js";
import type { TaskRow } from "../state/rows.js";
import { isSameData } from "../state/same-data.js";
import { isUndoable, nestedPlanOf } from "../state/spec.js";
import { Box } from "../state/structures/box.js";
import { setKey } from "../state/structures/record.js";
import { expectUndos, markDue } from "./hooks.js";
import { isCutShort, piecesOf, setPieces } from "./pieces.js";
import type { Piece } from "./record.js";
import { editTaskUndo, editUndo } from "./record.js";
import { readersOfResult } from "./reliance.js";

function storePieceUndo(
  ledger: Ledger,
  { undo, savedUndo }: Piece,
  options: SaveOptions,
): StoredUndo | undefined {
  if (undo?.state === "done") return { state: "done" };
  if (undo?.state === "failed")
    return { state: "failed", error: packThrown(undo.error?.value, options) };
  const row = taskAt(ledger, undo?.row ?? Infinity);
  if (!row?.attempts) return savedUndo;
  return { state: "todo", attempts: row.attempts, ...storeCounts(row, options) };
}

/** A piece leaves out the values that the rest of the save has. */
function storePiece(
  ledger: Ledger,
  task: TaskRow,
  piece: Piece,
  options: SaveOptions,
): StoredPiece {
  const { given, result, keys, since, until, nested, nestedError } = piece;
  const outcome = task.outcome?.value;
  const stored: StoredPiece = {};
  if (result) {
    const isOutcome = outcome?.state === "done" && outcome.result === result.value;
    stored.result = isOutcome ? "outcome" : packValue(result.value);
  }
  if (given.input !== options.input) stored.input = packValue(given.input);
  const { needs, quorum } = task.links.spec;
  const staysKnown =
    needs.length === 0 || (ledger.constants.plan.keep === Infinity && quorum === undefined);
  if (until < Infinity || !staysKnown || !isSameData(given.results, resultsFor(ledger, task)))
    stored.results = packValue(given.results);
  if (keys) stored.keys = [...keys];
  if (since > 0) stored.since = since;
  if (until < Infinity) stored.until = until;
  if (piece.isOutdated) stored.outdated = true;
  if (piece.calls === 0) stored.noWork = true;
  if (nested) stored.nested = options.storeNested(nested);
  if (nestedError) stored.nestedError = packThrown(nestedError.value, options);
  const undo = storePieceUndo(ledger, piece, options);
  return undo ? { ...stored, undo } : stored;
}

/** The fields by which version 0.2 knows of a task's one piece of work. */
function forOlderReaders(
  task: TaskRow,
  pieces: readonly StoredPiece[],
  options: SaveOptions,
): Partial<StoredTask> {
  const stored: Partial<StoredTask> = {};
  const failed = pieces.find((it) => it.nestedError ?? (it.noWork && it.undo?.error));
  if (failed) stored.nestedUndoError = (failed.nestedError ?? failed.undo?.error) as SavedValue;
  const { result, input, results, undo } = pieces.filter((it) => !it.noWork).at(-1) ?? {};
  if (result !== "outcome" && (pieces.some((it) => !it.noWork) || mayLeaveWork(task)))
    stored.work = result ?? {};
  if (stored.work && results)
    stored.workGiven = { input: input ?? packValue(options.input), results };
  return undo ? { ...stored, undo } : stored;
}

const mayLeaveWork = ({ nesting }: TaskRow): boolean =>
  !!nesting?.state &&
  (versionOf(nesting.state.value)?.ledger.undo !== undefined || !nesting.state.value.run);

/** `cutShort` is the piece that its aborted nested run would leave. */
export function storeUndo(
  ledger: Ledger,
  task: TaskRow,
  cutShort: StoredPiece | undefined,
  options: SaveOptions,
): Partial<StoredTask> {
  const { spec } = task.links;
  const isNested = !!nestedPlanOf(spec) && task.startedAt !== undefined;
  if (!ledger.undo && !isNested) return {};
  const stored: Partial<StoredTask> = {};
  const pieces = piecesOf(task)
    .filter(({ calls, undo }) => calls > 0 || undo)
    .map((piece) => storePiece(ledger, task, piece, options));
  if (cutShort) pieces.push(cutShort);
  // An empty list tells a nested plan that has left nothing from one whose state is missing.
  if (pieces.length > 0 || (isNested && (isUndoable(spec) || !task.outcome)))
    Object.assign(stored, { pieces }, forOlderReaders(task, pieces, options));
  if (task.origin && (isUndoable(spec) || pieces.length > 0 || mayLeaveWork(task)))
    stored.undoable = true;
  const reliedOn = task.undo?.reliedOn?.value ?? [];
  const readBy = ledger.undo ? readersOfResult(ledger, task) : [];
  if (reliedOn.length > 0) stored.reliedOn = [...reliedOn];
  if (readBy.length > 0) stored.readBy = readBy;
  return stored;
}

/** Whether a saved task has work that no undo has reversed. */
export const hasStoredWork = ({ pieces, work, undo }: StoredTask): boolean =>
  pieces?.length
    ? pieces.some((it) => !it.noWork && it.undo?.state !== "done")
    : !!work && undo?.state !== "done";

/** What a save says of the values that its pieces leave out. */
export interface SavedValues {
  readonly input: SavedValue;
  taskNamed(name: string): StoredTask | undefined;
}

/** The pieces of a task from before saves had any. It had one at most, which its other fields show. */
export function impliedPieces(
  { work, workGiven, undo, state, outcome, nestedUndoError }: StoredTask,
  hasUndo: boolean,
): StoredPiece[] {
  const pieces: StoredPiece[] = nestedUndoError
    ? [{ noWork: true, undo: { state: "failed", error: nestedUndoError } }]
    : [];
  if (!work && !undo && !(state === "done" && hasUndo)) return pieces;
  const returned = work && "value" in work ? work : state === "done" ? outcome : undefined;
  return [
    ...pieces,
    { ...workGiven, ...(returned && { result: returned }), ...(undo && { undo }) },
  ];
}

export function savedResults({ edges }: StoredTask, values: SavedValues): Record<string, unknown> {
  const results: Record<string, unknown> = {};
  for (const name of edges.needs) {
    const need = values.taskNamed(name);
    if (need?.state === "done") setKey(results, name, unpackValue(need.outcome ?? {}));
  }
  return results;
}

/** A task's pieces, with all their values. */
export function wholePieces(
  saved: StoredTask,
  values: SavedValues,
): (StoredPiece & { input: SavedValue; results: SavedValue; result?: SavedValue })[] {
  return (saved.pieces ?? []).map(({ result, ...piece }) => ({
    ...piece,
    input: piece.input ?? values.input,
    results: piece.results ?? { value: savedResults(saved, values) },
    ...(result && { result: result === "outcome" ? (saved.outcome ?? {}) : result }),
  }));
}

/** `readNested` makes a nested run of what a piece has of it. */
export function restoreUndo(
  ledger: Ledger,
  task: TaskRow,
  saved: StoredTask,
  values: SavedValues,
  readNested: (saved: SavedNested, piece: Pick<Piece, "given" | "result" | "until">) => NestedState,
): void {
  const pieces = wholePieces(saved, values).map((stored): Piece => {
    const { since = 0, until = Infinity, nested, nestedError, undo } = stored;
    const given = {
      input: unpackValue(stored.input),
      results: unpackValue(stored.results) as BodyInputs["results"],
    };
    const result = stored.result && new Box(unpackValue(stored.result));
    const record = editUndo(ledger);
    record.replacements = Math.max(record.replacements, stored.until ?? since);
    const hasEnded = undo && undo.state !== "todo";
    return {
      ...{ spec: task.links.spec, given, result, since, until, atWork: [] },
      keys: stored.keys && new Map(stored.keys),
      firstCall: nested ? Infinity : 0,
      calls: stored.noWork ? 0 : 1,
      isOutdated: !!stored.outdated,
      nested: nested && readNested(nested, { given, result, until }),
      nestedError: nestedError && new Box(unpackValue(nestedError)),
      undo: hasEnded
        ? { state: undo.state as UndoState, error: undo.error && new Box(unpackValue(undo.error)) }
        : undefined,
      savedUndo: hasEnded ? undefined : undo,
    };
  });
  if (pieces.length > 0) setPieces(task, pieces);
  if (pieces.some(isCutShort)) markDue(ledger, task);
  if (saved.readBy) editTaskUndo(task).readBy = new Box(saved.readBy);
  if (!ledger.undo || (saved.startedAt === undefined && pieces.length === 0)) return;
  // The work relied on what the task named then, whatever a deploy has made of it.
  const { needs, after, in: reads } = task.links.spec;
  const isNamed = new Set([...needs, ...after, ...reads.values()]);
  const earlier = [
    ...saved.edges.needs,
    ...saved.edges.after,
    ...saved.edges.in,
    ...(saved.reliedOn ?? []),
  ];
  const reliedOn = [...new Set(earlier)].filter((name) => !isNamed.has(name));
  if (reliedOn.length > 0) editTaskUndo(task).reliedOn = new Box(reliedOn);
}

export function storeUndoing({ undo }: Ledger): StoredStatus {
  return {
    ...(undo?.hasBegun && { undoing: true }),
    ...(undo?.dropped && { dropped: [...undo.dropped.value] }),
  };
}

export function restoreUndoing(ledger: Ledger, { undoing, dropped, tasks }: StoredRun): void {
  if (tasks.some(hasStoredWork)) expectUndos(ledger);
  if (undoing) editUndo(ledger).hasBegun = true;
  if (dropped?.length) editUndo(ledger).dropped = new Box(dropped);
}

/** The task as if its failed undos had never been called. */
export function withoutFailedUndos(task: StoredTask): StoredTask {
  const { undo, ...rest } = task;
  if (!task.pieces) return undo?.state === "failed" ? { work: {}, ...rest } : task;
  const cleared = ({ undo, ...piece }: StoredPiece): StoredPiece =>
    !undo || (undo.state === "failed" && !piece.noWork) ? piece : { ...piece, undo };
  return { ...task, pieces: task.pieces.map(cleared) };
}
