import type { RunProgress } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { STATES, type TaskModel } from "./task-model.js";

/** A body that adds a single task, as each page of a listing adds the next, makes no group. */
const MIN_MEMBERS = 2;

/** The tasks that one body added are a group, which has the name of that body's task. */
export interface Groups {
  /** The innermost group of each task that is in one. */
  groupOf: ReadonlyMap<string, string>;
  /** How far each group is, with the groups inside it. */
  progress: ReadonlyMap<string, RunProgress>;
}

/** `fraction` holds the sum of the tasks' progress until all are counted. */
function emptyCounts(): RunProgress {
  const counts = { waiting: 0, ready: 0, running: 0, done: 0, failed: 0, cancelled: 0 };
  return { ...counts, total: 0, fraction: 0 };
}

export const NO_TASKS: RunProgress = emptyCounts();

function countTask(counts: RunProgress, { state, report, isUndemanded }: TaskModel): void {
  if (isUndemanded) return;
  counts[state]++;
  counts.total++;
  counts.fraction += isFinalState(state) ? 1 : state === "running" ? report.progress : 0;
}

/** Takes the tasks in declaration order, in which a task comes before those that it added. */
export function findGroups(tasks: readonly TaskModel[], open?: string): Groups {
  const groupOf = new Map<string, string>();
  const progress = new Map<string, RunProgress>();
  const sizes = new Map<string, number>();
  for (const { outline } of tasks) {
    const { addedBy } = outline;
    if (addedBy !== undefined) sizes.set(addedBy, (sizes.get(addedBy) ?? 0) + 1);
  }
  if (sizes.size === 0) return { groupOf, progress };

  // The open group stays one, whatever the run forgets of it.
  if (open !== undefined) progress.set(open, emptyCounts());
  for (const { name, outline } of tasks) {
    const { addedBy } = outline;
    if (addedBy !== undefined && name !== open) {
      const group = progress.has(addedBy) ? addedBy : groupOf.get(addedBy);
      if (group !== undefined) groupOf.set(name, group);
    }
    if ((sizes.get(name) ?? 0) >= MIN_MEMBERS) progress.set(name, emptyCounts());
  }

  for (const task of [...tasks].reverse()) {
    const group = groupOf.get(task.name);
    const counts = group === undefined ? undefined : progress.get(group);
    if (!counts) continue;
    countTask(counts, task);
    const inner = progress.get(task.name);
    if (inner)
      for (const key of [...STATES, "total", "fraction"] as const) counts[key] += inner[key];
  }
  for (const counts of progress.values()) counts.fraction /= counts.total || 1;
  return { groupOf, progress };
}

/** The tasks of a group, and of the groups inside it. */
export function membersOf(group: string, tasks: readonly TaskModel[], groups: Groups): TaskModel[] {
  const inside = new Set<string | undefined>([group]);
  return tasks.filter(({ name }) => inside.has(groups.groupOf.get(name)) && inside.add(name));
}
