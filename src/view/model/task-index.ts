import type { Run } from "../../index.js";
import { isUndemanded } from "../../observe/demand.js";
import { reuseIfEqual } from "../../store/reuse-if-equal.js";
import { buildTaskModel, nestedProgressOf, type TaskModel } from "./task-model.js";

/** The model of every task that a run remembers. An update reads only the tasks that changed. */
export class TaskIndex {
  /** In declaration order. */
  readonly byName = new Map<string, TaskModel>();
  #list: TaskModel[] | undefined;
  readonly #changed = new Set<string>();
  /** A nested plan's counts can change while its task does not. */
  readonly #runningPlans = new Set<string>();
  /** A lazy task can gain or lose its demand while it goes on waiting. */
  readonly #waitingLazy = new Set<string>();

  constructor(private readonly run: Run) {
    for (const { name } of run.outline().tasks) this.#read(name);
  }

  markChanged(names: Iterable<string>): void {
    for (const name of names) {
      // A hidden page draws no frames, and must not collect every name that a queue has had.
      if (this.run.has(name) || this.byName.has(name)) this.#changed.add(name);
      else this.#changed.delete(name);
    }
  }

  /** All tasks as they are. It is the same array until one of them changes. */
  update(): readonly TaskModel[] {
    for (const name of this.#runningPlans) {
      const { nested, handle } = this.byName.get(name) as TaskModel;
      if (reuseIfEqual(nested, nestedProgressOf(handle) ?? {}) !== nested) this.#changed.add(name);
    }
    for (const name of this.#waitingLazy) {
      if (this.byName.get(name)?.isUndemanded !== isUndemanded(this.run, name))
        this.#changed.add(name);
    }
    for (const name of this.#changed) this.#read(name);
    this.#changed.clear();
    this.#list ??= [...this.byName.values()];
    return this.#list;
  }

  #read(name: string): void {
    const task = this.run.has(name) ? buildTaskModel(this.run, name) : undefined;
    if (task) this.byName.set(name, task);
    else this.byName.delete(name);
    if (task?.outline.plan && task.state === "running") this.#runningPlans.add(name);
    else this.#runningPlans.delete(name);
    if (task?.outline.lazy && task.state === "waiting") this.#waitingLazy.add(name);
    else this.#waitingLazy.delete(name);
    this.#list = undefined;
  }
}
