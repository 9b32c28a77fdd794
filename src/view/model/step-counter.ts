import type { TaskChange } from "../../index.js";
import { isSettled } from "../../react/task-snapshot.js";
import { criticalPath } from "./critical-path.js";
import type { RunModel } from "./run-model.js";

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
    const tasks = [...model.tasks.values()].map((task) => {
      let at = 0;
      const history = task.history.map((change) => {
        at = this.#steps.get(change) ?? at;
        return { ...change, at };
      });
      last = Math.max(last, at);
      return { ...task, history };
    });
    return {
      ...model,
      tasks: new Map(tasks.map((task) => [task.name, task])),
      critical: criticalPath(tasks),
      origin: 0,
      now: isSettled(model.status) ? last : last + 1,
    };
  }
}
