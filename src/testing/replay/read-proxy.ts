import type { BodyContext } from "../../index.js";
import { defer, handled } from "../../internal.js";
import { isDeadlock } from "../model/model.js";

type Item = IteratorResult<unknown>;

const DONE = { done: true, value: undefined } as const;

/** One topic as a body reads it: the run is asked when the path says, whenever the body asks. */
export class ReadProxy {
  /** Whether the body has asked for a read that the path has not made. */
  isEarly = false;
  #isOpen = false;
  readonly #first = defer<unknown>();
  readonly #source = defer<AsyncIterator<unknown>>();
  readonly #items: Promise<Item>[] = [];

  /** `stopped` rejects when the body is to read no more. */
  constructor(
    private readonly context: BodyContext,
    private readonly name: string,
    private readonly stopped: Promise<never>,
  ) {}

  /** Makes the path's `get`. The run is asked for later events only if the body streams them. */
  async readFirst(): Promise<void> {
    const source = this.#open();
    const first = this.context.get(this.name);
    this.#first.resolve(handled(first));
    try {
      await first;
    } catch (error) {
      // A stream ends quietly on an empty topic, where a `get` rejects, but it deadlocks alike.
      if (isDeadlock(error)) this.#source.reject(error);
      throw error;
    } finally {
      this.#source.resolve(source);
    }
  }

  /** Makes the path's `stream`, to its end. */
  async readAll(): Promise<void> {
    this.passThrough();
    const first = this.#item(0).then((it) => (it.done ? this.context.get(this.name) : it.value));
    this.#first.resolve(handled(first));
    for (let index = 0; !(await this.#item(index)).done; index++);
  }

  /** Lets the body stream with no read by the path. */
  passThrough(): void {
    this.#source.resolve(this.#open());
  }

  get(): Promise<unknown> {
    return this.#forBody(this.#first.promise);
  }

  /** No async generator, because that would await an event that is a promise. */
  stream(): AsyncIterableIterator<unknown> {
    let index = 0;
    const left = defer<Item>();
    const stream: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => stream,
      next: () => (index < 0 ? left.promise : this.#forBody(this.#item(index++), left.promise)),
      return() {
        index = -1;
        left.resolve(DONE);
        return left.promise;
      },
    };
    return stream;
  }

  #open(): AsyncIterator<unknown> {
    this.#isOpen = true;
    this.isEarly = false;
    return this.context.stream(this.name)[Symbol.asyncIterator]();
  }

  #item(index: number): Promise<Item> {
    this.#items[index] ??= this.#source.promise.then((source) => source.next());
    return this.#items[index];
  }

  #forBody<T>(...answers: Promise<T>[]): Promise<T> {
    this.isEarly = !this.#isOpen;
    return handled(Promise.race([this.stopped, ...answers]));
  }
}
