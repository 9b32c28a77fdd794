import type { Callback } from "../common/callback.js";
import { checkBody, checkFunction } from "../common/checks.js";
import { defineConstructor, privateState } from "../common/constructor.js";
import { type Inspect, type InspectOptions, inspectOptionOf } from "../common/inspect.js";
import { CANCELLED, type Operation, QueueRun } from "./queue-run.js";

/** Runs operations one at a time, in the order pushed. */
export interface OperationQueue {
  /**
   * On an idle queue, starts the operation before it returns. On a closed one, never runs it. The
   * callback gets what the operation passed to `done`, what it threw, or `CANCELLED`.
   */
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

interface State {
  run?: QueueRun;
  isClosed?: true;
  readonly inspect: Inspect;
}

const states = privateState<State>("OperationQueue");

const members: OperationQueue & ThisType<OperationQueue> = {
  push(operation, callback): void {
    checkBody("An operation", operation);
    if (callback) checkFunction("An operation's callback", callback);
    const state = states.of(this);
    if (!state.isClosed) {
      state.run ??= new QueueRun(state.inspect ?? OperationQueue.inspect);
      state.run.push(operation, callback || undefined);
    } else if (callback) setTimeout(() => callback(CANCELLED), 0);
  },

  close(callback): void {
    if (callback) checkFunction("The callback of `close`", callback);
    const state = states.of(this);
    state.isClosed = true;
    if (state.run?.isBusy) state.run.close(callback || undefined);
    else {
      state.run?.close();
      if (callback) setTimeout(() => callback(), 0);
    }
  },
};

export const OperationQueue: OperationQueueConstructor =
  defineConstructor<OperationQueueConstructor>({
    name: "OperationQueue",
    needsNew: true,
    members,
    statics: { CANCELLED },
    initialize: (queue, [options]) => states.attach(queue, { inspect: inspectOptionOf(options) }),
  });
