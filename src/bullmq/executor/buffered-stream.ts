import type { Stream } from "../../internal.js";

type Next = Promise<IteratorResult<unknown>>;

/**
 * A job's stream of a buffered topic. The run has counted an event as read once it has given it out,
 * so this keeps the last one for when the body leaves its stream while that is on its way.
 */
export class BufferedStream {
  #events: AsyncIterator<unknown> | undefined;
  #given: Stream | undefined;
  #last: Next | undefined;
  #repeatsLast = false;

  constructor(private readonly open: () => AsyncIterator<unknown>) {}

  next(): Next {
    this.#events ??= this.open();
    const events = this.#events;
    this.#given = events as Stream;
    const last = this.#repeatsLast ? this.#last : undefined;
    this.#repeatsLast = false;
    this.#last = last?.then((result) => (result.done ? events.next() : result)) ?? events.next();
    return this.#last;
  }

  /** Has the next read give the last event again, since the body has not finished with it. */
  rewind(): void {
    this.#repeatsLast = true;
  }

  /** Says, for a checkpoint, whether the body is still waiting for the last event. */
  setInTransit(isReading: boolean): void {
    if (this.#given) this.#given.isInTransit = isReading || this.#repeatsLast;
  }

  close(): void {
    void this.#events?.return?.();
    this.#events = undefined;
  }
}
