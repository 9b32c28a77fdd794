import type { PlanCommand } from "../../../machines/plan/plan-event.js";
import { checkPriority } from "../../../machines/plan/state/command-checks.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import { isSettled, STATE_OF } from "../../../machines/plan/state/rows.js";
import type { TaskState } from "../../../machines/task/task-state.js";
import type { TaskChange } from "../types/changes.js";
import type { TaskHandle } from "../types/task-handle.js";
import { NO_ROW, type TaskPort } from "./task-port.js";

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
      run.notifier.taskChanged(name);
    },
  };
}
