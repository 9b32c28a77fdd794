import type { TaskChange } from "../../index.js";
import { isSettled } from "../../react/task-snapshot.js";
import { criticalPath } from "./critical-path.js";
import type { Picture } from "./picture.js";

/** The order of a run's changes. Each turn of work in which a task's state changed is a step. */
export class Steps {
  readonly #steps = new WeakMap<TaskChange, number>();
  #latest = 0;
  #endedAt = 0;

  /** A change that is never noted counts with its task's change before it, or as step 0. */
  note(change: TaskChange): void {
    this.#latest = this.#endedAt + 1;
    this.#steps.set(change, this.#latest);
  }

  endTurn(): void {
    this.#endedAt = this.#latest;
  }

  /** The picture with steps in place of times, for a run whose clock tells nothing apart. */
  retime(picture: Picture): Picture {
    let last = 0;
    const tasks = [...picture.tasks.values()].map((task) => {
      let at = 0;
      const history = task.history.map((change) => {
        at = this.#steps.get(change) ?? at;
        return { ...change, at };
      });
      last = Math.max(last, at);
      return { ...task, history };
    });
    return {
      ...picture,
      tasks: new Map(tasks.map((task) => [task.name, task])),
      critical: criticalPath(tasks),
      origin: 0,
      now: isSettled(picture.status) ? last : last + 1,
    };
  }
}
