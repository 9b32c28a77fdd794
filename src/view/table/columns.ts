import type { TaskHandle } from "../../index.js";
import { type TaskModel, timeIn } from "../model/task-model.js";

/** What needs attention comes first. */
const STATE_RANKS = { running: 0, failed: 1, ready: 2, waiting: 3, done: 4, cancelled: 5 };

const nameKeys = new WeakMap<TaskHandle, string>();

/** Puts "file 9" before "File 10". A collator would take seconds over 100,000 names. */
function nameKey({ name, handle }: TaskModel): string {
  let key = nameKeys.get(handle);
  key ??= name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(16, "0"));
  nameKeys.set(handle, key);
  return key;
}

interface Column {
  label: string;
  /** A task without a key comes last in either direction. */
  keyOf(task: TaskModel, now: number): string | number | undefined;
  /** Whether the first click puts the largest first. */
  startsDescending?: boolean;
}

export const COLUMNS = {
  name: { label: "Name", keyOf: nameKey },
  state: { label: "State", keyOf: (task) => STATE_RANKS[task.effectiveState] },
  attempts: { label: "Attempts", keyOf: ({ report }) => report.attempts, startsDescending: true },
  started: { label: "Started", keyOf: ({ startedAt }) => startedAt },
  queued: {
    label: "Queued",
    keyOf: (task, now) => timeIn(task, "ready", now),
    startsDescending: true,
  },
  duration: {
    label: "Duration",
    keyOf: (task, now) => (task.startedAt === undefined ? undefined : timeIn(task, "running", now)),
    startsDescending: true,
  },
} satisfies Record<string, Column>;

export type ColumnId = keyof typeof COLUMNS;

export interface Sort {
  column: ColumnId;
  descending: boolean;
}

/** The sort after a click on a column's heading. */
export function nextSort(sort: Sort, column: ColumnId): Sort {
  const { startsDescending = false }: Column = COLUMNS[column];
  return { column, descending: sort.column === column ? !sort.descending : startsDescending };
}

/** Equal tasks stay in declaration order. */
export function sortTasks(tasks: readonly TaskModel[], sort: Sort, now: number): TaskModel[] {
  const { keyOf }: Column = COLUMNS[sort.column];
  if (sort.column === "state") {
    // This is the order of every large run at first, so it is spared the comparisons.
    const buckets = Object.values(STATE_RANKS).map((): TaskModel[] => []);
    for (const task of tasks) buckets[STATE_RANKS[task.effectiveState]]?.push(task);
    return ([] as TaskModel[]).concat(...(sort.descending ? buckets.reverse() : buckets));
  }
  const sign = sort.descending ? -1 : 1;
  return tasks
    .map((task) => ({ task, key: keyOf(task, now) }))
    .sort(({ key: a }, { key: b }) => {
      if (a === b) return 0;
      if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
      return a < b ? -sign : sign;
    })
    .map(({ task }) => task);
}
