import type { ActorRefFromLogic, AnyActorRef } from "xstate";
import type { TaskCall } from "../../../machines/plan/calls/record.js";
import type { TaskOutline } from "../../../machines/plan/reporting/outline.js";
import type { TaskReport } from "../../../machines/plan/state/report-types.js";
import type { taskMachine } from "../../../machines/task/task-machine.js";
import type { TaskState } from "../../../machines/task/task-state.js";
import type { BlockedPeriod, TaskChange } from "./changes.js";

export type TaskActor = ActorRefFromLogic<typeof taskMachine>;

/** One task of one run. Only the commands that run it again or remove it act on a settled task. */
export interface TaskHandle<Result = unknown> {
  readonly name: string;
  /** The task's XState actor, to watch. Its context has `attempts`, `progress` and its outcome. */
  readonly actor: TaskActor;
  readonly state: TaskState;
  /** Its last result, from a rerun until it is done again. */
  readonly previous: Result | undefined;
  /** Its states so far with their times, from `waiting` on, for its latest 100 attempts. */
  readonly history: readonly TaskChange[];
  /** The latest 20 calls of its body, oldest first, also those from before a rerun or a restart. */
  readonly calls: readonly TaskCall[];
  /** The error of its latest failed call, until a call succeeds. */
  readonly lastError: unknown;
  /** Whether a refresh is calling its body, or has set it going. */
  readonly isRefreshing: boolean;
  /** The latest 100 periods in which its body was blocked on a read. */
  readonly blocked: readonly BlockedPeriod[];
  /** The actor of its latest attempt's nested plan, also after that has ended. See `runOf`. */
  readonly nested: AnyActorRef | undefined;
  /** The task that calls its `undo`, once there is one: of several, the one at work. It is in no report. */
  readonly undo: TaskHandle | undefined;
  /** Its entry in the run's report, without the cost of a report. */
  report(): TaskReport;
  /** Its entry in the run's outline. */
  outline(): TaskOutline;
  /** Rejects with what the task threw, or with a `cancelled` error. It demands a lazy task. */
  result(): Promise<Result>;
  /**
   * Aborts the task if it is running, and starts it from attempt 1 as a new actor. Whatever depends
   * on it goes back to `waiting`. Throws `closed` once the run has begun to stop.
   */
  rerun(): void;
  /**
   * If it failed or was cancelled, runs it again from its checkpoint, with the failed tasks that it
   * needs. Otherwise it does nothing. Throws `closed` once the run has begun to stop.
   */
  retry(): void;
  /**
   * Calls a done task's body again while it stays done. Only another result reruns its dependents.
   * For a failed task it is `retry`. It resolves when that call and those dependents have settled, and
   * never rejects. It throws for a task that does more than read, and once the run has begun to stop.
   */
  refresh(): Promise<void>;
  /** Forgets an added task that has settled. Throws while another needs it, or its `undo` may be due. */
  remove(): void;
  /** Aborts its body, frees what it holds, and keeps it `waiting`. It costs no attempt. */
  pause(): void;
  resume(): void;
  /** Cancels this task, and so those that need it. The run goes on. */
  cancel(reason?: unknown): void;
  /** Makes the task done with this value. A running body is aborted first. */
  resolve(value: Result): void;
  /** Fails the task with this error, with no retry. A running body is aborted first. */
  reject(error: unknown): void;
  setPriority(priority: number): void;
}
