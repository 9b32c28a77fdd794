import type { TaskState } from "../../../machines/task/task-state.js";

/** How far a run is: how many of its tasks are in each state, forgotten ones included. */
export interface RunProgress extends Record<TaskState, number> {
  total: number;
  /** From 0 to 1. A settled task counts in full, and a running one by its own progress. */
  fraction: number;
}

/** Keeps a run's progress as its tasks change, so that asking for it costs nothing. */
export class Tally {
  readonly #counts = { ready: 0, running: 0, done: 0, failed: 0, cancelled: 0 };
  readonly #partial = new Map<object, number>();

  move(task: object, from: TaskState, to: TaskState): void {
    if (from !== "waiting") this.#counts[from]--;
    if (to !== "waiting") this.#counts[to]++;
    if (from === "running" && this.#partial.size > 0) this.#partial.delete(task);
  }

  report(task: object, progress: number): void {
    this.#partial.set(task, progress);
  }

  /** The rest of `total` is waiting. */
  read(total: number, ended: boolean): RunProgress {
    const { ready, running, done, failed, cancelled } = this.#counts;
    const settled = done + failed + cancelled;
    let sum = settled;
    for (const progress of this.#partial.values()) sum += progress;
    const fraction = total > 0 ? sum / total : Number(ended);
    return { total, waiting: total - settled - ready - running, ...this.#counts, fraction };
  }
}
