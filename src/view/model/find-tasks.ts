import type { TaskState } from "../../index.js";

/**
 * The tasks with the query in their names, in any case, an exact match first. With no query, the
 * failed and then the running ones.
 */
export function findTasks(
  states: ReadonlyMap<string, TaskState>,
  query: string,
): [name: string, state: TaskState][] {
  const all = [...states];
  if (!query) return ["failed", "running"].flatMap((it) => all.filter(([, state]) => state === it));
  const part = query.toLowerCase();
  return all
    .filter(([name]) => name.toLowerCase().includes(part))
    .sort(([a], [b]) => Number(b === query) - Number(a === query));
}
