import type { Work } from "../../index.js";
import { isError } from "../../internal.js";
import { bindContext } from "../common/bind-context.js";
import type { Callback } from "../common/callback.js";
import { createCompatPlan } from "../common/compat-plan.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { placeholderBody, SynchronousRun } from "../common/synchronous-run.js";

/** What the callback of an operation that never ran gets. Compare it by identity. */
export const CANCELLED: object = {};

/** An operation. It holds the queue until it calls `done`, or throws. */
export type Operation = (done: (...values: unknown[]) => void) => unknown;

interface QueuedOperation {
  readonly operation: Operation;
  readonly callback: Callback | undefined;
}

/** The open run behind one queue, with one slot. */
export class QueueRun {
  readonly #syncRun: SynchronousRun;
  /** The operations that have not settled, by the names of their tasks. */
  readonly #unsettled = new Map<string, QueuedOperation>();
  #lastNumber = 0;
  /** Set once the queue is closing. */
  #closeCallbacks: (() => unknown)[] | undefined;

  constructor(inspect: Inspect) {
    const plan = createCompatPlan("operation-queue", { open: true, concurrency: 1, keep: 0 });
    this.#syncRun = new SynchronousRun(plan, inspect, (works) =>
      callNested(works.map((work) => () => this.#call(work))),
    );
  }

  get isBusy(): boolean {
    return this.#unsettled.size > 0;
  }

  push(operation: Operation, callback: Callback | undefined): void {
    const name = `${operation.name || "operation"} ${++this.#lastNumber}`;
    this.#unsettled.set(name, {
      operation: bindContext(operation),
      callback: callback && bindContext((...values) => callback.apply(null, values)),
    });
    this.#syncRun.run.add(name, { run: placeholderBody, optional: true });
    this.#syncRun.advance();
  }

  /** Starts nothing more. `callback` is for a busy queue: it is called as the operation ends. */
  close(callback?: () => unknown): void {
    this.#closeCallbacks ??= [];
    if (callback) this.#closeCallbacks.push(bindContext(callback));
    this.#syncRun.run.pause();
    this.#syncRun.run.close();
    this.#syncRun.advance();
  }

  #call(work: Work): void {
    const { operation, callback } = this.#unsettled.get(work.context.name) as QueuedOperation;
    let hasEnded = false;
    const end = (values: unknown[], hasFailed: boolean): void => {
      if (hasEnded) return;
      hasEnded = true;
      // The task keeps its slot through the callback, which may still close the queue or push.
      callNested([() => callback?.(...values), () => this.#settle(work, values, hasFailed)]);
    };
    try {
      operation((...values) => end(values, isError(values[0])));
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
    this.#unsettled.delete(work.context.name);
    if (hasFailed) work.fail(values[0]);
    else work.succeed(values);
    const closeCallbacks = this.#closeCallbacks;
    this.#syncRun.advance();
    if (closeCallbacks) this.#cancelQueued(closeCallbacks);
  }

  #cancelQueued(closeCallbacks: (() => unknown)[]): void {
    const calls = Array.from(this.#unsettled.values(), ({ callback }) => () => {
      callback?.(CANCELLED);
    });
    void this.#syncRun.run.cancel();
    this.#syncRun.advance();
    // The queue stays busy through those calls, so that a `close` from one of them joins the list.
    const finishClosing = (): void => {
      this.#unsettled.clear();
      callNested(closeCallbacks.splice(0));
    };
    callNested([...calls, finishClosing]);
  }
}
