import type { Work } from "../../index.js";
import { captureContext } from "../../internal.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { SynchronousRun } from "../common/synchronous-run.js";
import type { Cancel, Finish, Task } from "./task-list.js";
import { toPlan } from "./to-plan.js";

/** Reports how a run ends. One of the two is called, once. */
export interface RunCallbacks {
  onDone(values: unknown[]): void;
  onCancel(data: unknown): void;
}

/** A task within one run. */
interface TaskProgress {
  readonly task: Task;
  /** In the order in which their dependencies on it were declared. */
  readonly dependents: TaskProgress[];
  /** How many more of its dependencies must notify it before it is called. */
  unnotified: number;
  /** Set once the plan has started it. */
  work?: Work;
}

function progressOf(tasksByName: ReadonlyMap<string, Task>): Map<string, TaskProgress> {
  const byName = new Map<string, TaskProgress>();
  for (const [name, task] of tasksByName) {
    byName.set(name, { task, dependents: [], unnotified: task.quorum });
  }
  const byId = new Map([...byName.values()].map((it) => [it.task.id, it]));
  const edges = [...byName.values()].flatMap((dependent) =>
    Array.from(dependent.task.dependencyOrder, ([id, order]) => ({ id, order, dependent })),
  );
  for (const { id, dependent } of edges.sort((a, b) => a.order - b.order)) {
    byId.get(id)?.dependents.push(dependent);
  }
  return byName;
}

/** One call of `run`. Its tasks' `finish` and `cancel` reach no other. */
export class TaskmanRun {
  readonly #progress: ReadonlyMap<string, TaskProgress>;
  readonly #context = captureContext();
  readonly #syncRun: SynchronousRun;
  #lastValues: unknown[] = [];
  #hasEnded = false;

  /** Throws if the tasks have a cycle. */
  constructor(
    tasks: readonly Task[],
    inspect: Inspect,
    private readonly callbacks: RunCallbacks,
  ) {
    const { plan, tasksByName } = toPlan(tasks);
    this.#progress = progressOf(tasksByName);
    this.#syncRun = new SynchronousRun(plan, inspect, (works) => this.#onAdvance(works));
  }

  start(): void {
    this.#syncRun.advance();
  }

  cancel(data: unknown): void {
    if (this.#hasEnded) return;
    this.cancelSilently(data);
    this.callbacks.onCancel(data);
  }

  /** Cancels the run without calling either callback. */
  cancelSilently(reason?: unknown): void {
    this.#hasEnded = true;
    void this.#syncRun.run.cancel(reason);
    this.#syncRun.advance();
  }

  #onAdvance(works: Work[]): void {
    if (this.#hasEnded) return;
    if (this.#syncRun.run.status === "done") {
      this.#hasEnded = true;
      this.callbacks.onDone(this.#lastValues);
      return;
    }
    const started = works.map((work) => Object.assign(this.#byName(work.context.name), { work }));
    const due = started.filter(({ unnotified }) => unnotified <= 0);
    callNested(due.map((progress) => () => this.#call(progress)));
  }

  /**
   * The plan starts a task once its dependencies are done. taskman calls it a little later: each
   * `finish` notifies the dependents one by one, and what those finish in turn comes in between.
   */
  #notify(dependent: TaskProgress): void {
    if (--dependent.unnotified === 0) this.#call(dependent);
  }

  #call({ task, work, dependents }: TaskProgress): void {
    if (this.#hasEnded || !work) return;
    let isFinished = false;
    const finish: Finish = (...values) => {
      if (isFinished || this.#hasEnded) return;
      isFinished = true;
      this.#lastValues = values;
      work.succeed(values.length > 1 ? values : values[0]);
      this.#syncRun.advance();
      callNested(dependents.map((dependent) => () => this.#notify(dependent)));
    };
    const cancel: Cancel = (data) => this.cancel(data);
    const { body } = task;
    this.#context.runNow(() => body(finish, cancel));
  }

  #byName(name: string): TaskProgress {
    return this.#progress.get(name) as TaskProgress;
  }
}
