import type { RunStatus } from "../../../machines/plan/state/report-types.js";
import type { TaskState } from "../../../machines/task/task-state.js";

/** A change of a task's state. */
export interface TaskChange<Name extends string = string> {
  type: "task";
  name: Name;
  state: TaskState;
  attempts: number;
  /** When, on the run's clock. */
  at: number;
}

/** A change of the run's status. */
export interface PlanChange {
  type: "plan";
  status: RunStatus;
  /** When, on the run's clock. */
  at: number;
}

/** The end of a turn of work. */
export interface RunChange {
  type: "change";
  /** The tasks that were added or forgotten in it, or whose state, progress or priority changed. */
  tasks: readonly string[];
}

/** A time in which a body was blocked on a read, on the run's clock. */
export interface BlockedPeriod {
  from: number;
  /** Unset while it lasts. */
  to: number | undefined;
  /** The task or topic whose answer came first. */
  source: string | undefined;
}
