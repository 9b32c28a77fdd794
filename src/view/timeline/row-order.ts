import { isFinalState } from "../../internal.js";
import { isRestored, lastChangeOf, type TaskModel } from "../model/task-model.js";

/** About as many rows as the timeline shows at once. */
const MAX_IN_DECLARATION_ORDER = 12;

/**
 * The rows of a timeline. A long one keeps its running tasks together, so that it can follow them:
 * they come after those that have ended, and before those that are yet to run.
 */
export function orderRows(tasks: readonly TaskModel[]): readonly TaskModel[] {
  if (tasks.length <= MAX_IN_DECLARATION_ORDER) return tasks;
  const [ended, started, ready, others]: [TaskModel[], TaskModel[], TaskModel[], TaskModel[]] = [
    [],
    [],
    [],
    [],
  ];
  for (const task of tasks) {
    const { effectiveState: state } = task;
    if (task.startedAt !== undefined || isRestored(task))
      (isFinalState(state) ? ended : started).push(task);
    else (state === "ready" ? ready : others).push(task);
  }
  ended.sort((a, b) => lastChangeOf(a) - lastChangeOf(b));
  const isRunning = (task: TaskModel): number => Number(task.effectiveState === "running");
  started.sort((a, b) => isRunning(b) - isRunning(a) || (a.startedAt ?? 0) - (b.startedAt ?? 0));
  return ended.concat(started, ready, others);
}

/** The first row to have in sight, so that the running tasks are, or else what comes next. */
export function firstRowToFollow(rows: readonly TaskModel[], pageSize: number): number | undefined {
  let first = rows.findIndex((it) => it.effectiveState === "running");
  if (first < 0) first = rows.findIndex((it) => !isFinalState(it.effectiveState));
  if (first < 0) first = rows.findIndex((it) => it.effectiveState === "failed");
  if (first < 0) return undefined;
  const running = rows.slice(first, first + pageSize).map((it) => it.effectiveState);
  const spare = pageSize - Math.max(1, running.lastIndexOf("running") + 1);
  return Math.max(0, first - Math.ceil(spare / 2));
}
