import type { PlanCommand } from "../../../machines/plan/plan-event.js";
import { checkPriority } from "../../../machines/plan/state/command-checks.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import { isSettled, STATE_OF } from "../../../machines/plan/state/rows.js";
import type { TaskState } from "../../../machines/task/task-state.js";
import { NO_ROW, type TaskActor, type TaskChange, type TaskPort } from "./task-port.js";

/** One task of one run. Commands to a task that has settled do nothing. */
export interface TaskHandle<Result = unknown> {
  readonly name: string;
  /** The task's XState actor, to watch. Its context has `attempts`, `progress` and its outcome. */
  readonly actor: TaskActor;
  readonly state: TaskState;
  /** Its states so far with their times, from `waiting` on, for its latest 100 attempts. */
  readonly history: readonly TaskChange[];
  /** Rejects with what the task threw, or with a `cancelled` error. It demands a lazy task. */
  result(): Promise<Result>;
  /** Cancels this task, and so those that need it. The run goes on. */
  cancel(reason?: unknown): void;
  /** Makes the task done with this value. A running body is aborted first. */
  resolve(value: Result): void;
  /** Fails the task with this error, with no retry. A running body is aborted first. */
  reject(error: unknown): void;
  setPriority(priority: number): void;
}

export function createTaskHandle(task: TaskPort): TaskHandle {
  const { run, actor } = task;
  const { name, lazy } = task.spec;
  const command = (event: PlanCommand): void => {
    const row = taskAt(run.ledger, task.id);
    if (row ? !isSettled(row) : task.id === NO_ROW && !task.outcome) run.send(event);
  };
  return {
    name,
    actor,
    get history(): readonly TaskChange[] {
      return [...task.history];
    },
    get state(): TaskState {
      return STATE_OF[taskAt(run.ledger, task.id)?.phase ?? task.outcome?.state ?? "pending"];
    },
    result() {
      if (lazy) command({ type: "task.demand", name });
      return task.result();
    },
    cancel: (reason) => command({ type: "task.cancel", name, reason }),
    resolve: (value) => command({ type: "task.resolve", name, value }),
    reject: (error) => command({ type: "task.reject", name, error }),
    setPriority(priority) {
      checkPriority(name, priority);
      command({ type: "task.setPriority", name, priority });
    },
  };
}
