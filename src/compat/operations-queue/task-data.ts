import type { Output } from "./task-options.js";

/** What a queue remembers of a task for as long as the queue lives. */
export interface TaskRecord {
  readonly id: string;
  startedAt?: number;
  endedAt?: number;
  output?: Output;
}

/** Times by id, in milliseconds. A task that has not started is in none of the three records. */
export interface TaskData {
  /** Every id, in creation order. */
  taskSequences: string[];
  taskStartTime: Record<string, number>;
  /** `null` while the task runs. */
  taskCompletionTime: Record<string, number | null>;
  /** `null` while the task runs. */
  taskDuration: Record<string, number | null>;
}

export function taskDataOf(records: Iterable<TaskRecord>): TaskData {
  const data: TaskData = {
    taskSequences: [],
    taskStartTime: {},
    taskCompletionTime: {},
    taskDuration: {},
  };
  for (const { id, startedAt, endedAt } of records) {
    data.taskSequences.push(id);
    if (startedAt === undefined) continue;
    data.taskStartTime[id] = startedAt;
    data.taskCompletionTime[id] = endedAt ?? null;
    data.taskDuration[id] = endedAt === undefined ? null : endedAt - startedAt;
  }
  return data;
}
