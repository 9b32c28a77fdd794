import { PlanError } from "../state/plan-error.js";
import { quote } from "../state/wording.js";
import type { SavedValue, StoredCounts, StoredPiece, StoredTask } from "./format.js";
import { packValue } from "./format.js";
import { mapStored } from "./map-stored.js";
import type { TrustedSave } from "./read-save.js";
import { STORED } from "./read-save.js";

/**
 * Counts a crash against each call that was at work, unless the run was released, and fails the
 * tasks and undos that `most` crashes in a row have cut short.
 */
export function limitRestarts(save: TrustedSave, most: number, wasReleased: boolean): TrustedSave {
  const counted = <Counts extends StoredCounts>({ atWork, ...counts }: Counts): Counts =>
    ({
      ...counts,
      ...(atWork && !wasReleased && { crashes: (counts.crashes ?? 0) + 1 }),
    }) as Counts;
  const errorFor = (subject: string, { crashes = 0 }: StoredCounts): SavedValue | undefined => {
    if (crashes === 0 || crashes < most) return undefined;
    const message = `${subject} was cut short by ${crashes === 1 ? "a crash" : `${crashes} crashes in a row`}, and \`maxRestarts\` is ${most}.`;
    return packValue(new PlanError("limit", message));
  };
  const limitUndo = (name: string, piece: StoredPiece): StoredPiece => {
    if (piece.undo?.state !== "todo") return piece;
    const undo = counted(piece.undo);
    const error = errorFor(`The undo of ${quote(name)}`, undo);
    return { ...piece, undo: error ? { state: "failed", error } : undo };
  };
  const limit = (given: StoredTask): StoredTask => {
    const task = counted(given);
    if (task.pieces) task.pieces = task.pieces.map((piece) => limitUndo(task.name, piece));
    const error = task.outcome ? undefined : errorFor(`Task ${quote(task.name)}`, task);
    return error ? { ...task, state: "failed", outcome: error, unsent: true } : task;
  };
  return { ...save, [STORED]: mapStored(save[STORED], limit) };
}
