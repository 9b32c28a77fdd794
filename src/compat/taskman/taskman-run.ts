import type { Work } from "../../index.js";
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

/** One call of `run`. Its tasks' `finish` and `cancel` reach no other. */
export class TaskmanRun {
  readonly #tasksByName: ReadonlyMap<string, Task>;
  readonly #syncRun: SynchronousRun;
  #lastFinish: { id: string; values: unknown[] } | undefined;
  #hasEnded = false;

  /** Throws if the tasks have a cycle. */
  constructor(
    tasks: readonly Task[],
    inspect: Inspect,
    private readonly callbacks: RunCallbacks,
  ) {
    const { plan, tasksByName } = toPlan(tasks);
    this.#tasksByName = tasksByName;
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
    const last = this.#lastFinish;
    if (this.#syncRun.run.status === "done") {
      this.#hasEnded = true;
      this.callbacks.onDone(last?.values ?? []);
      return;
    }
    // The plan starts them in the order added, but taskman in the order of declaring the dependency.
    if (last) {
      const orderOf = (work: Work): number => this.#taskOf(work).dependencyOrder.get(last.id) ?? 0;
      works.sort((a, b) => orderOf(a) - orderOf(b));
    }
    callNested(works.map((work) => () => this.#call(work)));
  }

  #call(work: Work): void {
    if (this.#hasEnded) return;
    const { id, body } = this.#taskOf(work);
    let isFinished = false;
    const finish: Finish = (...values) => {
      if (isFinished || this.#hasEnded) return;
      isFinished = true;
      this.#lastFinish = { id, values };
      work.succeed(values.length > 1 ? values : values[0]);
      this.#syncRun.advance();
    };
    const cancel: Cancel = (data) => this.cancel(data);
    body(finish, cancel);
  }

  #taskOf(work: Work): Task {
    return this.#tasksByName.get(work.context.name) as Task;
  }
}
