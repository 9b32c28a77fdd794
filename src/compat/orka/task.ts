import type { Subscriber } from "./topic-event.js";

/** A task's first argument. */
export interface Input<Context = unknown> {
  /** What the run was started with. */
  ctx: Context;
  /** Subscribes to one of the task's `@in`, by its local name. */
  get<Data = unknown>(localName: string, subscriber: Subscriber<Data>): void;
  /** With `true`, subscribes to any topic. */
  get<Data = unknown>(topic: string, isTopic: boolean, subscriber: Subscriber<Data>): void;
  /** The local names of its `@in`, or `undefined` if there are none. */
  getInputNames(): string[] | undefined;
}

/** A task's second argument. */
export interface Output {
  /** Publishes the task's outcome. Only the first call counts. */
  (err?: unknown, result?: unknown): void;
  /** Publishes under the task's name, and to its `@out`. */
  set(value: unknown): void;
  /** Publishes to one of its `@out`, or to the topic of that name. */
  set(name: string, value: unknown): void;
  /** The local names of its `@out`, or `undefined` if there are none. */
  getOutputNames(): string[] | undefined;
}

/** A task. What it returns is ignored. */
export interface Task<Context = unknown> {
  (input: Input<Context>, output: Output): unknown;
  /** The name under which `run` publishes, if it is given none. */
  id?: string;
  /** Has the task loaded afresh each time. Default: false. */
  refresh?: unknown;
}
