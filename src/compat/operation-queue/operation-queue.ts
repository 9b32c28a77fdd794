import { describeValue } from "../../../machines/plan/wording.js";
import type { Inspect, InspectOptions } from "../common/inspect.js";
import { CANCELLED, type Callback, type Operation, QueueRun } from "./queue-run.js";

/** Runs operations one at a time, in the order pushed. */
export interface OperationQueue {
  /** On an idle queue, starts the operation before it returns. On a closed one, never runs it. */
  push(operation: Operation, callback?: Callback | null): void;
  /** Lets the operation in progress end, cancels the others, and then calls back. */
  close(callback?: (() => unknown) | null): void;
}

export interface OperationQueueConstructor {
  new (options?: InspectOptions): OperationQueue;
  readonly prototype: OperationQueue;
  /** What the callback of an operation that never ran gets. Compare it by identity. */
  readonly CANCELLED: object;
  /** Shows every queue that has no `inspect` of its own. A queue reads it at its first `push`. */
  inspect?: Inspect;
}

const STATE = Symbol("operation-queue");

interface Instance extends OperationQueue {
  readonly [STATE]: { run?: QueueRun; isClosed?: true; readonly inspect: Inspect };
}

// Not a class, so that an old-style subclass can call it on its own `this`.
export const OperationQueue = function OperationQueue(
  this: unknown,
  options?: InspectOptions,
): void {
  if (!(this instanceof OperationQueue)) {
    throw new TypeError("OperationQueue must be called with `new`.");
  }
  Object.defineProperty(this, STATE, { value: { inspect: options?.inspect }, configurable: true });
} as unknown as OperationQueueConstructor;

function checkFunction(what: string, value: unknown): void {
  if (typeof value === "function") return;
  throw new TypeError(`${what} must be a function, but got ${describeValue(value)}.`);
}

const methods: OperationQueue & ThisType<Instance> = {
  push(operation, callback): void {
    checkFunction("An operation", operation);
    if (callback) checkFunction("An operation's callback", callback);
    const state = this[STATE];
    if (!state.isClosed) {
      state.run ??= new QueueRun(state.inspect ?? OperationQueue.inspect);
      state.run.push(operation, callback || undefined);
    } else if (callback) setTimeout(() => callback(CANCELLED), 0);
  },

  close(callback): void {
    if (callback) checkFunction("The callback of `close`", callback);
    const state = this[STATE];
    state.isClosed = true;
    if (state.run?.isBusy) state.run.close(callback || undefined);
    else {
      state.run?.close();
      if (callback) setTimeout(() => callback(), 0);
    }
  },
};

Object.assign(OperationQueue, { CANCELLED });
Object.assign(OperationQueue.prototype, methods);
