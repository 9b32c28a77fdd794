import type { CancelReason, TaskState } from "../../task/task-state.js";

export type FinalStatus = "done" | "failed" | "cancelled";

/** The states of the plan chart. */
export type RunStatus = "running" | "paused" | "stopping" | FinalStatus;

/** An undo is `cancelled` only by its own handle, or when the run's actor is stopped. */
export type UndoState = Exclude<TaskState, "ready">;

export interface TaskReport {
  state: TaskState;
  /** How many times its body was started. */
  attempts: number;
  /** From 0 to 1: what the latest attempt last reported, and 1 once done. */
  progress: number;
  /** When its first attempt started, on the run's clock. */
  startedAt: number | undefined;
  /** When it settled. */
  endedAt: number | undefined;
  /** Why it was cancelled. */
  reason: CancelReason | undefined;
  /** Set once its `undo` is due. */
  undo?: UndoState;
  /** Set from a call of its `pause` until its `resume`. */
  paused?: true;
  /** Set if it streamed a topic after events had left its `history`: how many, by topic. */
  missed?: Record<string, number>;
}

/** A run at one moment. */
export interface Report<Results = Record<string, unknown>, Status extends RunStatus = RunStatus> {
  status: Status;
  /** The value of each task that is done. */
  results: Partial<Results>;
  /** What each failed task threw, whether or not the failure was handled. */
  errors: { [Name in keyof Results]?: unknown };
  /** What each failed `undo` threw. It is there if any task has an `undo`. */
  undoErrors?: { [Name in keyof Results]?: unknown };
  tasks: { [Name in keyof Results]-?: TaskReport };
  /** Set in the last report of an opened run that was released, and so goes on in its store. */
  released?: true;
}
