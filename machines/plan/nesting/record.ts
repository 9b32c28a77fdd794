import type { StoredRun } from "../saving/format.js";
import type { Box } from "../state/structures/box.js";
import type { Writable } from "../state/structures/writable.js";

/** A run of a task's nested plan, as it stands. */
export interface NestedState {
  /** Tells it from the task's other nested runs, in a store. */
  readonly id: number;
  /** A `RunVersion`. This file cannot name that type, since a ledger holds this record. */
  readonly run?: object;
  /** What a save had of it, for as long as the task's definition is not known. */
  readonly stored?: StoredRun | undefined;
}

export interface TaskNesting {
  /** The run that is at work, or that the task's next call goes on with. */
  readonly state?: Box<NestedState> | undefined;
  readonly lastId: number;
}

export function editNesting(task: { nesting?: TaskNesting }): Writable<TaskNesting> {
  task.nesting ??= { lastId: 0 };
  return task.nesting;
}
