import type { TaskState } from "../../task/task-state.js";
import { isStopping, runOutcomeOf } from "../ending/record.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, isAccepting, rowsAt, taskNamed } from "../state/ledger.js";
import { resultsFor } from "../state/results.js";
import type { TaskRow } from "../state/rows.js";
import { isUndo, namersOf } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { editTaskUndo, editUndo } from "./record.js";

/** Takes in a task that has just got its row. */
export function noteUndoable(ledger: Ledger, task: TaskRow): void {
  if (task.links.spec.undo) editUndo(ledger);
}

/** The task whose `undo` a row calls. */
export const undoneBy = (ledger: Ledger, undo: TaskRow): TaskRow =>
  taskNamed(ledger, undo.links.spec.undoes as string) as TaskRow;

/** Follows a change of state of a row that calls an `undo`. */
export function countUndo(ledger: Ledger, undo: TaskRow, from: TaskState, to: TaskState): void {
  const { counts } = editUndo(ledger);
  counts[from]--;
  counts[to]++;
  editTaskUndo(undoneBy(ledger, undo)).state = to === "ready" ? "waiting" : to;
}

/** Keeps what a new call is given. */
export function recordGiven(step: Step, task: TaskRow): void {
  if (!task.links.spec.undo) return;
  const given = { input: step.input?.value, results: resultsFor(step.ledger, task) };
  editTaskUndo(task).given = new Box(given);
}

/** Keeps that a call's work may have happened. A known result is not forgotten. */
export function recordWork(task: TaskRow, result: unknown): void {
  if (!task.links.spec.undo) return;
  const undo = editTaskUndo(task);
  if (undo.work ? result === undefined : task.phase === "done") return;
  undo.work = new Box({ result, call: task.calls, given: undo.given?.value });
}

/** Forgets work that the task's result shows, or that is known not to be there. */
export function forgetWork(task: TaskRow): void {
  if (task.undo?.work) editTaskUndo(task).work = undefined;
}

export const isWorkOfLatestCall = (task: TaskRow): boolean =>
  task.undo?.work?.value.call === task.calls;

/** Keeps the work of a done task that is rerun. A restored one does not know what it was given. */
export function keepReplacedWork(task: TaskRow, result: unknown, presumed: BodyInputs): void {
  if (!task.links.spec.undo) return;
  const undo = editTaskUndo(task);
  undo.work ??= new Box({ result, call: task.calls, given: undo.given?.value ?? presumed });
}

/** A task that may have to be undone is never forgotten, nor is one that links it to a later one. */
export function mattersToUndos(ledger: Ledger, task: TaskRow): boolean {
  if (!ledger.undo) return false;
  const { undo, needs, after, in: reads } = task.links.spec;
  const follows = (name: string): boolean => !!taskNamed(ledger, name)?.undo?.followsUndo;
  const matters = !!undo || isUndo(task) || [...needs, ...after, ...reads.values()].some(follows);
  if (matters) editTaskUndo(task).followsUndo = true;
  return matters;
}

const mayUndo = ({ undo }: Ledger): boolean => !!undo && undo.stage !== "over";

/** Whether the run has failed or was cancelled, and its undos are still to come or at work. */
export const awaitsUndos = (ledger: Ledger): boolean => mayUndo(ledger) && !!runOutcomeOf(ledger);

/** No undo is called once the run's actor has stopped. */
export function giveUpUndos(ledger: Ledger): void {
  if (ledger.undo) editUndo(ledger).stage = "over";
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
 * to go on.
 */
export function holdForUndos(ledger: Ledger, task: TaskRow): boolean {
  const { spec, after } = task.links;
  if (!spec.cleanup || isUndo(task) || !mayUndo(ledger)) return false;
  if (!isStopping(ledger)) {
    const followsUndo = rowsAt(ledger, after).some(
      (row) => row.kind === "task" && row.links.spec.undo,
    );
    const isUndecided = followsUndo && !onlyCleanupIsLeft(ledger);
    if (!(runOutcomeOf(ledger) || isUndecided) || isAccepting(ledger) || mayBeAwaited(ledger, task))
      return false;
  }
  editUndo(ledger).heldCleanups = append(ledger.undo?.heldCleanups, task.id);
  return true;
}

/** The undos that a cleanup task is held back for, if it is held back. */
export function undosBefore(ledger: Ledger, task: TaskRow): TaskRow[] | undefined {
  if (task.phase !== "pending" || !oldestFirst(ledger.undo?.heldCleanups).includes(task.id))
    return undefined;
  return allTasks(ledger).filter((other) => isUndo(other) && !other.outcome);
}
