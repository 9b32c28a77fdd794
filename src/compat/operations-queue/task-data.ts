import type { Output } from "./task-options.js";

/** What a queue remembers of a task for as long as the queue lives. */
export interface TaskRecord {
  readonly id: string;
  output?: Output;
}

/** A wall clock that drifts from the monotonic one by more milliseconds than this was set. */
const CLOCK_STEP = 100;

/** When a task started and ended, as dates, and how long it took. */
export class TaskTimes {
  readonly startedAt: number = Date.now();
  endedAt: number | null = null;
  duration: number | null = null;
  readonly #monotonicStart = performance.now();

  /** The duration is the difference of the two dates, unless the wall clock was set between them. */
  end(): void {
    this.endedAt = Date.now();
    const byDates = this.endedAt - this.startedAt;
    const elapsed = Math.round(performance.now() - this.#monotonicStart);
    this.duration = byDates < 0 || Math.abs(byDates - elapsed) > CLOCK_STEP ? elapsed : byDates;
  }
}

/** Times by id, in milliseconds. The three records have the started tasks, in start order. */
export interface TaskData {
  /** Every id, in creation order. */
  taskSequences: string[];
  taskStartTime: Record<string, number>;
  /** `null` while the task runs. */
  taskCompletionTime: Record<string, number | null>;
  /** `null` while the task runs. */
  taskDuration: Record<string, number | null>;
}

export function taskDataOf(ids: string[], times: ReadonlyMap<string, TaskTimes>): TaskData {
  const data: TaskData = {
    taskSequences: ids,
    taskStartTime: {},
    taskCompletionTime: {},
    taskDuration: {},
  };
  for (const [id, { startedAt, endedAt, duration }] of times) {
    data.taskStartTime[id] = startedAt;
    data.taskCompletionTime[id] = endedAt;
    data.taskDuration[id] = duration;
  }
  return data;
}
