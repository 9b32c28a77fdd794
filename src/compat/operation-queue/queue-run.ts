import type { Work } from "../../index.js";
import type { Callback } from "../common/callback.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { plainPlan } from "../common/plain-plan.js";
import { oldStyle, SynchronousRun } from "../common/synchronous-run.js";

/** What the callback of an operation that never ran gets. Compare it by identity. */
export const CANCELLED: object = {};

/** An operation. It holds the queue until it calls `done`, or throws. */
export type Operation = (done: (...values: unknown[]) => void) => unknown;

interface Job {
  readonly operation: Operation;
  readonly callback: Callback | undefined;
}

/** The open run behind one queue, with one slot. */
export class QueueRun {
  readonly #driver: SynchronousRun;
  /** What belongs to each task that has not settled, by its name. */
  readonly #jobs = new Map<string, Job>();
  #lastNumber = 0;
  /** Set once the queue is closing. */
  #closeCallbacks: (() => unknown)[] | undefined;

  constructor(inspect: Inspect) {
    const plan = plainPlan("operation-queue", { open: true, concurrency: 1, keep: 0 });
    this.#driver = new SynchronousRun(plan, inspect, (works) =>
      callNested(works.map((work) => () => this.#call(work))),
    );
  }

  get isBusy(): boolean {
    return this.#jobs.size > 0;
  }

  push(operation: Operation, callback: Callback | undefined): void {
    const name = `${operation.name || "operation"} ${++this.#lastNumber}`;
    this.#jobs.set(name, { operation, callback });
    this.#driver.run.add(name, { run: oldStyle, optional: true });
    this.#driver.advance();
  }

  /** Starts nothing more. `callback` is for a busy queue: it is called as the operation ends. */
  close(callback?: () => unknown): void {
    this.#closeCallbacks ??= [];
    if (callback) this.#closeCallbacks.push(callback);
    this.#driver.run.pause();
    this.#driver.run.close();
    this.#driver.advance();
  }

  #call(work: Work): void {
    const { operation, callback } = this.#jobs.get(work.context.name) as Job;
    let hasEnded = false;
    const end = (values: unknown[], hasFailed: boolean): void => {
      if (hasEnded) return;
      hasEnded = true;
      // The task keeps its slot through the callback, which may still close the queue or push.
      callNested([
        () => callback?.apply(null, values),
        () => this.#settle(work, values, hasFailed),
      ]);
    };
    try {
      operation((...values) => end(values, values[0] instanceof Error));
    } catch (error) {
      // Thrown first, so that it is the one to reach the caller if the callback throws too.
      callNested([
        () => {
          throw error;
        },
        () => end([error], true),
      ]);
    }
  }

  #settle(work: Work, values: unknown[], hasFailed: boolean): void {
    this.#jobs.delete(work.context.name);
    if (hasFailed) work.fail(values[0]);
    else work.succeed(values);
    const closeCallbacks = this.#closeCallbacks;
    this.#driver.advance();
    if (closeCallbacks) this.#cancelTheRest(closeCallbacks.splice(0));
  }

  #cancelTheRest(closeCallbacks: (() => unknown)[]): void {
    const calls = Array.from(this.#jobs.values(), ({ callback }) => () => {
      callback?.call(null, CANCELLED);
    });
    this.#jobs.clear();
    void this.#driver.run.cancel();
    this.#driver.advance();
    callNested([...calls, ...closeCallbacks]);
  }
}
