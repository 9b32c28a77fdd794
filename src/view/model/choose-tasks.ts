import type { TaskState } from "../../index.js";

const MAX_TASKS = 500;

/**
 * The names to show of a run's tasks. The previous choice is kept while it has the running tasks, the
 * failures and the selection, since each new one costs a layout and moves what the user looks at.
 */
export function chooseTasks(
  states: ReadonlyMap<string, TaskState>,
  previous: Iterable<string>,
  selected: string | undefined,
): Set<string> {
  if (states.size <= MAX_TASKS) return new Set(states.keys());
  const names = [...states.keys()];
  const inState = (state: TaskState): string[] => names.filter((it) => states.get(it) === state);
  const running = inState("running");
  const failed = inState("failed");
  const required = [
    ...(selected !== undefined && states.has(selected) ? [selected] : []),
    ...running.slice(0, MAX_TASKS / 2),
    ...failed.slice(0, MAX_TASKS / 5),
  ];
  const kept = new Set([...previous].filter((name) => states.has(name)));
  const canKeepPrevious = kept.size > 0 && required.every((name) => kept.has(name));
  const chosen = canKeepPrevious ? kept : new Set(required);
  for (const group of [
    running,
    inState("ready"),
    inState("waiting"),
    failed,
    names.slice().reverse(),
  ]) {
    for (const name of group) {
      if (chosen.size >= MAX_TASKS) return chosen;
      chosen.add(name);
    }
  }
  return chosen;
}
