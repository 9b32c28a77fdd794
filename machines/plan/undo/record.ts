import type { Outcome, TaskState } from "../../task/task-state.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { UndoState } from "../state/report-types.js";
import type { Box } from "../state/structures/box.js";
import type { List } from "../state/structures/list.js";
import type { Writable } from "../state/structures/writable.js";

/** What one call of a body may have done, for its task's `undo`. */
export interface PossibleWork {
  readonly result: unknown;
  readonly call: number;
  readonly given: BodyInputs | undefined;
}

/** What a task's `undo` needs to know, and how far it has got. */
export interface TaskUndo {
  /** Set if a call's work may have happened though the task is not done by it. */
  readonly work?: Box<PossibleWork> | undefined;
  /** What its latest call was given. */
  readonly given?: Box<BodyInputs>;
  /** Set if it, or any task before it, has an `undo`, whose order then depends on this row. */
  readonly followsUndo?: boolean;
  /** The row of the task that calls its `undo`, its state, and how it ended. A save has only the last. */
  readonly row?: number;
  readonly state?: UndoState;
  readonly outcome?: Box<Outcome> | undefined;
  /** The attempts that its `undo` had made by the time of a save. */
  readonly attempts?: number | undefined;
}

/** A run has this record from when it has a task with an `undo`. */
export interface RunUndo {
  readonly stage: "possible" | "running" | "over";
  /** How many of the rows in each state are undos. */
  readonly counts: Record<TaskState, number>;
  /** The cleanup tasks that wait for the undos. */
  readonly heldCleanups?: List<number>;
  /** Whether any undo has been due, after which the run can only be resumed. */
  readonly hasBegun?: boolean;
}

export function editTaskUndo(task: { undo?: TaskUndo }): Writable<TaskUndo> {
  task.undo ??= {};
  return task.undo;
}

export function editUndo(ledger: { undo?: RunUndo }): Writable<RunUndo> {
  const counts = { waiting: 0, ready: 0, running: 0, done: 0, failed: 0, cancelled: 0 };
  ledger.undo ??= { stage: "possible", counts };
  return ledger.undo;
}
