import type { Work } from "../../index.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { SynchronousRun } from "../common/synchronous-run.js";
import type { Cancel, Finish, Task } from "./task-list.js";
import { toPlan } from "./to-plan.js";

/** Hears how a run ends. One of the two is called, once. */
export interface Ending {
  onDone(values: unknown[]): void;
  onCancel(data: unknown): void;
}

/** One call of `run`. Its tasks' `finish` and `cancel` reach no other. */
export class TaskmanRun {
  readonly #named: ReadonlyMap<string, Task>;
  readonly #driver: SynchronousRun;
  #lastFinish: { id: string; values: unknown[] } | undefined;
  #isOver = false;

  /** Throws if the tasks have a cycle. */
  constructor(
    tasks: readonly Task[],
    inspect: Inspect,
    private readonly ending: Ending,
  ) {
    const { plan, named } = toPlan(tasks);
    this.#named = named;
    this.#driver = new SynchronousRun(plan, inspect, (works) => this.#carryOn(works));
  }

  start(): void {
    this.#driver.advance();
  }

  cancel(data: unknown): void {
    if (this.#isOver) return;
    this.abandon(data);
    this.ending.onCancel(data);
  }

  /** Ends the run, and tells nobody. */
  abandon(reason?: unknown): void {
    this.#isOver = true;
    void this.#driver.run.cancel(reason);
    this.#driver.advance();
  }

  #carryOn(works: Work[]): void {
    if (this.#isOver) return;
    const last = this.#lastFinish;
    if (this.#driver.run.status === "done") {
      this.#isOver = true;
      this.ending.onDone(last?.values ?? []);
      return;
    }
    // The plan gives them in the order added, and dependents are owed the order of their links.
    if (last) {
      const place = (work: Work): number => this.#taskOf(work).links.get(last.id) ?? 0;
      works.sort((a, b) => place(a) - place(b));
    }
    callNested(works.map((work) => () => this.#call(work)));
  }

  #call(work: Work): void {
    if (this.#isOver) return;
    const { id, body } = this.#taskOf(work);
    let isFinished = false;
    const finish: Finish = (...values) => {
      if (isFinished || this.#isOver) return;
      isFinished = true;
      this.#lastFinish = { id, values };
      work.succeed(values.length > 1 ? values : values[0]);
      this.#driver.advance();
    };
    const cancel: Cancel = (data) => this.cancel(data);
    body(finish, cancel);
  }

  #taskOf(work: Work): Task {
    return this.#named.get(work.context.name) as Task;
  }
}
