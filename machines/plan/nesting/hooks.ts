import { hasStopped, runOutcomeOf } from "../ending/record.js";
import type { BodyInputs, Ending } from "../state/attempt-records.js";
import type { Ledger, RunVersion } from "../state/ledger.js";
import { versionOf } from "../state/ledger.js";
import type { TaskLinks } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import { isUndo } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { adoptMissed } from "../topics/hooks.js";
import {
  addPiece,
  expectUndos,
  hasWorkLeft,
  markDue,
  pieceUndoneBy,
  setUndoneRun,
} from "../undo/hooks.js";
import type { Piece } from "../undo/record.js";
import type { NestedState } from "./record.js";
import { editNesting } from "./record.js";

/** The nested run that a row's next call goes on with, if there is one. */
export const nestedStateOf = (ledger: Ledger, task: TaskRow): NestedState | undefined =>
  isUndo(task) ? pieceUndoneBy(ledger, task).nested : task.nesting?.state?.value;

/** Keeps how far the nested run of a call has got. */
export function recordNested(ledger: Ledger, task: TaskRow, run: RunVersion): void {
  if (run.ledger.undo) expectUndos(ledger);
  if (isUndo(task)) {
    setUndoneRun(ledger, task, run);
    return;
  }
  const nesting = editNesting(task);
  nesting.state = new Box({ id: nesting.state?.value.id ?? ++nesting.lastId, run });
}

/** Whether a nested run that is cut short has work to undo, or cleanup that it has not begun. */
export const needsWindingUp = (ledger: Ledger): boolean =>
  hasWorkLeft(ledger) || (!hasStopped(ledger) && ledger.hasStartedTask && ledger.cleanups > 0);

/** What is left of a nested run that its task has finished with, if anything is. */
function leftOf(
  { spec }: TaskLinks,
  nested: NestedState,
  ending: Ending | undefined,
): Partial<Piece> | undefined {
  const ledger = versionOf(nested)?.ledger;
  if (!ledger) return spec.undo && { nested };
  const error = ending?.undoError && new Box(ending.undoError);
  const failed = error && { undo: { state: "failed", error } as const };
  const hasOutcome = !!runOutcomeOf(ledger);
  if (hasOutcome && failed) return { nested, ...failed };
  if (hasOutcome || ledger.unsettled > 0) return needsWindingUp(ledger) ? { nested } : undefined;
  // A task's own `undo` takes the place of those of a plan that is done.
  if (spec.undo || spec.cleanup || !hasWorkLeft(ledger)) return failed && { calls: 0, ...failed };
  return {
    nested,
    nestedError: error,
    result: ending?.state === "done" ? new Box(ending.result) : undefined,
  };
}

/**
 * Ends a task's nested run, since the task settles, retries or starts over. What that run has left
 * becomes a piece of the task's work, which is undone at once if the run was cut short.
 */
export function closeNested(step: Step, task: TaskRow, ending?: Ending): void {
  const nested = task.nesting?.state?.value;
  if (!nested) return;
  editNesting(task).state = undefined;
  const inner = ending?.state === "done" && versionOf(nested)?.ledger;
  if (inner) adoptMissed(task, inner);
  const left = leftOf(task.links, nested, ending);
  if (!left) return;
  const given = versionOf(nested)?.input.value as BodyInputs | undefined;
  addPiece(step, task, { firstCall: Infinity, ...(given && { given }), ...left });
  markDue(step.ledger, task);
}
