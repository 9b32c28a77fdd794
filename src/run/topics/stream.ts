import type { Answer } from "../../../machines/task/task-event.js";
import { handled } from "../deferred.js";

/** What a stream needs of its reader. */
interface StreamPort {
  /** Waits for the event at an index, or for the topic to close. */
  read(from: number): Promise<Answer>;
  /** Whether the attempt is over, after which even buffered events are not given. */
  isOver(): boolean;
  /** Says that the stream has ended, which withdraws a read that is outstanding. */
  leave(): void;
}

const DONE = { done: true, value: undefined } as const;

/**
 * The events of one topic, for one reader. It is no async generator, because that would await a
 * value that is a promise, and could not be left while it waits.
 */
export class Stream implements AsyncIterableIterator<unknown> {
  /** Set by an executor while the last event that it took has not reached the body. */
  isInTransit = false;
  readonly #port: StreamPort;
  /** A task's own topic has one value at most. */
  readonly #single: boolean;
  #buffer: unknown[];
  #taken = 0;
  /** The index of the first event that it has not been sent. */
  #next: number;
  #ended = false;
  #last: Promise<unknown> | undefined;

  /** `history` is a topic's. A task has none. */
  constructor(port: StreamPort, history?: { from: number; values: unknown[] }) {
    this.#port = port;
    this.#single = !history;
    this.#buffer = history?.values ?? [];
    this.#next = (history?.from ?? 0) + this.#buffer.length;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  push(index: number, value: unknown): void {
    if (index < this.#next) return;
    this.#buffer.push(value);
    this.#next = index + 1;
  }

  next(): Promise<IteratorResult<unknown>> {
    const take = (): Promise<IteratorResult<unknown>> => this.#take();
    const result = handled(this.#last ? this.#last.then(take, take) : take());
    this.#last = result;
    return result;
  }

  /** Resolves once the body has its slot back from a read that was outstanding. */
  async return(): Promise<IteratorResult<unknown>> {
    this.#end();
    await this.#last?.catch(() => {});
    return DONE;
  }

  async #take(): Promise<IteratorResult<unknown>> {
    if (this.#ended) return DONE;
    if (this.#taken === this.#buffer.length || this.#port.isOver()) {
      this.#buffer = [];
      this.#taken = 0;
      const answer = await this.#port.read(this.#next);
      if (this.#ended) return DONE;
      if (answer.kind !== "value" || this.#single) this.#end();
      if (answer.kind === "error") throw answer.error;
      if (answer.kind === "end") return DONE;
      if (this.#single) return { done: false, value: answer.value };
    }
    const value = this.#buffer[this.#taken++];
    // A stream that never catches up must not keep what it has given.
    if (this.#taken * 2 >= this.#buffer.length) {
      this.#buffer = this.#buffer.slice(this.#taken);
      this.#taken = 0;
    }
    return { done: false, value };
  }

  #end(): void {
    if (!this.#ended) this.#port.leave();
    this.#ended = true;
  }
}
