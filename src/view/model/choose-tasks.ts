import type { TaskState } from "../../index.js";
import type { TaskModel } from "./task-model.js";

const MAX_CARDS = 500;

/**
 * The tasks that get a card in the graph. The previous choice is kept while it has the running
 * tasks, the failures and the selection, since each new one costs a layout and moves what the user
 * looks at.
 */
export function chooseTasks<Task extends Pick<TaskModel, "name" | "effectiveState">>(
  tasks: readonly Task[],
  previous: ReadonlySet<string>,
  selected: string | undefined,
): readonly Task[] {
  if (tasks.length <= MAX_CARDS) return tasks;
  const inState = (state: TaskState): Task[] =>
    tasks.filter((task) => task.effectiveState === state);
  const running = inState("running");
  const failed = inState("failed");
  const required = [
    ...tasks.filter(({ name }) => name === selected),
    ...running.slice(0, MAX_CARDS / 2),
    ...failed.slice(0, MAX_CARDS / 5),
  ];
  const kept = tasks.filter(({ name }) => previous.has(name));
  const canKeepPrevious = kept.length > 0 && required.every(({ name }) => previous.has(name));
  if (canKeepPrevious && kept.length === MAX_CARDS) return kept;
  const chosen = new Set(canKeepPrevious ? kept : required);
  const byPreference = [
    running,
    inState("ready"),
    inState("waiting"),
    failed,
    [...tasks].reverse(),
  ];
  for (const candidates of byPreference) {
    for (const task of candidates) {
      if (chosen.size >= MAX_CARDS) break;
      chosen.add(task);
    }
  }
  return tasks.filter((task) => chosen.has(task));
}
