import type { TaskState } from "../../task/task-state.js";
import type { NestedState } from "../nesting/record.js";
import type { StoredUndo } from "../saving/format.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { UndoState } from "../state/report-types.js";
import type { TaskSpec } from "../state/spec.js";
import type { Box } from "../state/structures/box.js";
import type { List } from "../state/structures/list.js";
import type { Writable } from "../state/structures/writable.js";

/** How far the undo of one piece of work has got. */
export interface PieceUndo {
  /** The row that calls it. One that ended before a save has none. */
  readonly row?: number;
  readonly state: UndoState;
  readonly error?: Box | undefined;
}

/**
 * What one run of a task has done, over all its retries, pauses and restarts. Undo order, keys and
 * arguments come from here alone.
 */
export interface Piece {
  /** The definition that did the work. A task that is added again gets another. */
  readonly spec: TaskSpec;
  readonly given: BodyInputs;
  readonly keys: ReadonlyMap<string, string> | undefined;
  /** The number of its first call: 0 if it came from a save, and `Infinity` for a nested plan. */
  readonly firstCall: number;
  /** The first call of the latest rerun that has repeated it. */
  readonly repeatedAt?: number;
  /** How many of its calls may have done work. */
  readonly calls: number;
  /** Its calls that have outlasted their grace, and have not ended. */
  readonly atWork: readonly number[];
  /** What a call returned. It is final if the task was done by that call. */
  readonly result?: Box | undefined;
  readonly isFinal?: boolean;
  /** When it began and when a rerun replaced it, on the run's count of `replacements`. */
  readonly since: number;
  readonly until: number;
  /** Set once a value that it read has changed. */
  readonly isOutdated?: boolean;
  /** Set if the work is that of a nested run, whose own undos reverse it. */
  readonly nested?: NestedState | undefined;
  /** Why an undo inside that run has failed already. */
  readonly nestedError?: Box | undefined;
  readonly undo?: PieceUndo | undefined;
  /** The attempts that its undo had made by the time of a save. */
  readonly savedUndo?: StoredUndo | undefined;
}

export interface TaskUndo {
  /** Oldest first. */
  readonly pieces?: Box<readonly Piece[]>;
  /** What it relied on that its links do not show, because of `keep` or a deploy. */
  readonly reliedOn?: Box<readonly string[]>;
  /** The tasks that had read its result without naming it, by the time of a rerun or a save. */
  readonly readBy?: Box<readonly string[]>;
  /** Set if it, or any task before it, has an `undo`, so that `keep` does not forget it. */
  readonly followsUndo?: boolean;
}

/** A run has this record from when it has anything that can be undone. */
export interface RunUndo {
  /** It is `halted` once the run's actor has stopped. */
  readonly stage: "possible" | "running" | "over" | "halted";
  /** How many of the rows in each state are undos. */
  readonly counts: Record<TaskState, number>;
  /** How often a rerun has replaced work. */
  readonly replacements: number;
  /** The tasks with a piece that is to be undone now, whatever the stage. */
  readonly due?: List<number>;
  /** The cleanup tasks that wait for the undos. */
  readonly heldCleanups?: List<number>;
  /** Whether the run's undoing has begun, after which it can only be resumed. */
  readonly hasBegun?: boolean;
  /** The tasks that had work to undo when a deploy dropped them. */
  readonly dropped?: Box<readonly string[]>;
}

export function editTaskUndo(task: { undo?: TaskUndo }): Writable<TaskUndo> {
  task.undo ??= {};
  return task.undo;
}

export function editUndo(ledger: { undo?: RunUndo }): Writable<RunUndo> {
  const counts = { waiting: 0, ready: 0, running: 0, done: 0, failed: 0, cancelled: 0 };
  ledger.undo ??= { stage: "possible", counts, replacements: 0 };
  return ledger.undo;
}
