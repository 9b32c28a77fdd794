import type { TaskModel } from "./task-model.js";

type Task = Pick<TaskModel, "name" | "effectiveState">;

/** The tasks with the query in their names, in any case. */
export function filterByName<T extends Task>(tasks: readonly T[], query: string): readonly T[] {
  const part = query.toLowerCase();
  return part ? tasks.filter(({ name }) => name.toLowerCase().includes(part)) : tasks;
}

/** The matching tasks, an exact match first. With no query, the failed and then the running ones. */
export function findTasks<T extends Task>(tasks: readonly T[], query: string): T[] {
  if (!query)
    return ["failed", "running"].flatMap((it) =>
      tasks.filter((task) => task.effectiveState === it),
    );
  const isExact = ({ name }: T): number => Number(name === query);
  return [...filterByName(tasks, query)].sort((a, b) => isExact(b) - isExact(a));
}
