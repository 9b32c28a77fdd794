import type { SaveOptions, StoredRun, StoredTask } from "../saving/format.js";
import { packThrown, packValue, unpackValue } from "../saving/format.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Ledger } from "../state/ledger.js";
import { taskAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { isRunningUnaborted } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { editTaskUndo, editUndo } from "./record.js";

function storeCall(ledger: Ledger, { undo }: TaskRow, options: SaveOptions): StoredTask["undo"] {
  const outcome = undo?.outcome?.value;
  if (outcome?.state === "done") return { state: "done" };
  if (outcome?.state === "failed")
    return { state: "failed", error: packThrown(outcome.error, options) };
  const attempts = undo?.row === undefined ? undo?.attempts : taskAt(ledger, undo.row)?.attempts;
  return attempts ? { state: "todo", attempts } : undefined;
}

export function storeUndo(
  ledger: Ledger,
  task: TaskRow,
  options: SaveOptions,
): Partial<StoredTask> {
  const stored: Partial<StoredTask> = {};
  if (!task.links.spec.undo) return stored;
  const work = task.undo?.work?.value;
  if (work?.given && (task.reruns?.callsAtRerun !== undefined || work.call === 0)) {
    const { input, results } = work.given;
    stored.workGiven = { input: packValue(input), results: packValue(results) };
  }
  if (task.origin) stored.undoable = true;
  if (work || isRunningUnaborted(task)) stored.work = packValue(work?.result);
  const undo = storeCall(ledger, task, options);
  return undo ? { ...stored, undo } : stored;
}

export function restoreUndo(task: TaskRow, { work, workGiven, undo }: StoredTask): void {
  const given = workGiven && {
    input: unpackValue(workGiven.input),
    results: unpackValue(workGiven.results) as BodyInputs["results"],
  };
  if (work) editTaskUndo(task).work = new Box({ result: unpackValue(work), call: 0, given });
  if (!undo) return;
  if (undo.state === "todo") editTaskUndo(task).attempts = undo.attempts;
  else if (undo.state === "done")
    editTaskUndo(task).outcome = new Box({ state: "done", result: undefined });
  else
    editTaskUndo(task).outcome = new Box({ state: "failed", error: unpackValue(undo.error ?? {}) });
}

export function restoreUndoing(ledger: Ledger, { undoing }: StoredRun): void {
  if (undoing) editUndo(ledger).hasBegun = true;
}
