import { bindContext } from "../common/bind-context.js";
import type { Callback } from "../common/callback.js";
import { isAbsent, refuse } from "../common/checks.js";
import { defineConstructor, privateState } from "../common/constructor.js";
import { type Inspect, type InspectOptions, inspectOptionOf } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { type Ids, type TaskFunction, TaskList } from "./task-list.js";
import { TaskmanRun } from "./taskman-run.js";

/** Tasks with dependencies, which can be run any number of times. */
export interface Taskman {
  /** Adds a task and returns its id: `@1`, `@2` and so on if none is given. */
  add(task: TaskFunction): string;
  add(idOrDependencies: number | Ids, task: TaskFunction): string;
  add(id: string | number, dependencies: Ids | null | undefined, task: TaskFunction): string;
  /** Makes each target wait for `count` of the dependencies. Default: all. `null` is none. */
  createDependency(targets: Ids, dependencies: Ids, count?: number | null): void;
  /** Makes the targets wait for nothing. Default: all tasks. */
  clearDependencies(targets?: Ids): void;
  /** Replaces all dependencies with one chain, in the order added. */
  serializeTasks(): void;
  /** Starts the tasks before it returns. Throws if they have a cycle. */
  run(completion?: Callback, cancel?: Callback): void;
  run(serialize: boolean, completion?: Callback | null, cancel?: Callback | null): void;
  /** Cancels what is in progress, and passes `data` to the cancel callback. */
  cancel(data?: unknown): void;
  /** Drops all tasks and ends what is in progress, with no callback. */
  reset(): void;
}

export interface TaskmanConstructor {
  new (options?: InspectOptions): Taskman;
  readonly prototype: Taskman;
  /** Shows the runs of every instance that has no `inspect` of its own. */
  inspect?: Inspect;
}

interface State {
  list: TaskList;
  readonly runs: Set<TaskmanRun>;
  readonly inspect: Inspect;
}

const states = privateState<State>("Taskman");

const idOf = (given: unknown): string =>
  isAbsent(given) ? refuse("A task ID", "a string", given) : String(given);

const members: Taskman & ThisType<Taskman> = {
  add(...given: unknown[]): string {
    const { list } = states.of(this);
    const [first, second, third] = given;
    if (typeof first === "function" || given.length < 2) return list.add(undefined, [], first);
    if (typeof third === "function") return list.add(idOf(first), second, third);
    if (Array.isArray(first)) return list.add(undefined, first, second);
    return list.add(idOf(first), [], second);
  },

  createDependency(targets, dependencies, count): void {
    states.of(this).list.addDependencies(targets, dependencies, count);
  },

  clearDependencies(targets): void {
    states.of(this).list.clearDependencies(targets ?? undefined);
  },

  serializeTasks(): void {
    states.of(this).list.serialize();
  },

  run(...given: unknown[]): void {
    const [flag, completion, cancel] = typeof given[0] === "function" ? [false, ...given] : given;
    if (flag) this.serializeTasks();
    const { list, runs, inspect = Taskman.inspect } = states.of(this);
    const call = bindContext((callback: unknown, values: unknown[]) => {
      if (typeof callback === "function") callback(...values);
    });
    const end = (callback: unknown, values: unknown[]): void => {
      runs.delete(run);
      callNested([() => call(callback, values)]);
    };
    const run = new TaskmanRun(list.snapshot(), inspect, {
      onDone: (values) => end(completion, values),
      onCancel: (data) => end(cancel, [data]),
    });
    runs.add(run);
    run.start();
  },

  cancel(data): void {
    // A copy, since a cancel callback may start the next run.
    for (const run of [...states.of(this).runs]) run.cancel(data);
  },

  reset(): void {
    const state = states.of(this);
    for (const run of state.runs) run.cancelSilently();
    state.runs.clear();
    state.list = new TaskList();
  },
};

export const Taskman: TaskmanConstructor = defineConstructor<TaskmanConstructor>({
  name: "Taskman",
  needsNew: true,
  members,
  initialize(manager, [options]) {
    states.attach(manager, {
      list: new TaskList(),
      runs: new Set(),
      inspect: inspectOptionOf(options),
    });
  },
});
