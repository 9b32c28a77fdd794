import type { TaskTracker, TrackedTask } from "./task-tracker.js";

/** In a plan that does not fit, how many tasks of a kind are shown beside the running ones. */
const [MIN_OF_KIND, MAX_OF_KIND, MAX_DONE] = [2, 5, 3];

export function firstOf<T>(count: number, ...lists: Iterable<T>[]): T[] {
  const first: T[] = [];
  for (const list of lists) {
    for (const item of list) {
      if (first.length >= count) return first;
      first.push(item);
    }
  }
  return first;
}

const inPlanOrder = (tasks: TrackedTask[]): TrackedTask[] =>
  tasks.sort((a, b) => a.position - b.position);

/** All of a run's tasks in the plan's order, or nothing if there are more than `rows`. */
export function allTasksIn(rows: number, tracker: TaskTracker): TrackedTask[] | undefined {
  const all = firstOf(rows + 1, ...Object.values(tracker.groups));
  const tasks = all.filter(({ undoes }) => undoes === undefined);
  const isWhole = all.length <= rows && tasks.length === tracker.run.progress().total;
  return isWhole ? inPlanOrder(all) : undefined;
}

/** The tasks that matter most: the running ones, with a few that retry, failed, wait or are done. */
export function chooseTasks(rows: number, { groups, latestDone }: TaskTracker): TrackedTask[] {
  const kinds = {
    done: latestDone.slice(-MAX_DONE).filter((task) => groups.done.has(task)),
    failed: firstOf(MAX_OF_KIND, groups.failed),
    running: firstOf(rows, groups.running),
    retrying: firstOf(MAX_OF_KIND, groups.retrying, groups.paused),
    waiting: firstOf(MAX_OF_KIND, groups.ready, groups.waiting),
  };
  const { done, failed, running, retrying, waiting } = kinds;
  const others = [retrying, failed, waiting];
  const byImportance = new Set([
    ...running.slice(0, Math.ceil(rows / 2)),
    ...others.flatMap((tasks) => tasks.slice(0, 1)),
    ...others.flatMap((tasks) => tasks.slice(0, MIN_OF_KIND)),
    ...running,
    ...others.flat(),
    ...[...done].reverse(),
  ]);
  const chosen = new Set(firstOf(rows, byImportance));
  return [...new Set(Object.values(kinds).flat())].filter((task) => chosen.has(task));
}
