import type { TaskChange } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { findCriticalPath } from "./critical-path.js";
import { indexByName, type RunModel } from "./run-model.js";

/** The order of a run's changes. Each turn of work in which a task's state changed is a step. */
export class StepCounter {
  readonly #steps = new WeakMap<TaskChange, number>();
  #latest = 0;
  #lastFinished = 0;

  /** A change that is never recorded counts with its task's change before it, or as step 0. */
  record(change: TaskChange): void {
    this.#latest = this.#lastFinished + 1;
    this.#steps.set(change, this.#latest);
  }

  endTurn(): void {
    this.#lastFinished = this.#latest;
  }

  /** The model with steps in place of times, for a run whose clock has not moved. */
  withStepTimes(model: RunModel): RunModel {
    let last = 0;
    const tasks = model.tasks.map((task) => {
      let at = 0;
      const history = task.history.map((change) => {
        at = this.#steps.get(change) ?? at;
        return { ...change, at };
      });
      last = Math.max(last, at);
      // A read has no step of its own, so only one that is still open can be placed.
      const blocked = task.blocked.flatMap((it) =>
        it.to === undefined ? { ...it, from: at } : [],
      );
      const startedAt = history.find(({ state }) => state === "running")?.at;
      return { ...task, history, blocked, createdAt: 0, changedAt: at, startedAt, undos: [] };
    });
    return {
      ...model,
      tasks,
      critical: findCriticalPath(tasks, indexByName(tasks), model.outline),
      origin: 0,
      now: isFinalState(model.status) ? last : last + 1,
    };
  }
}
