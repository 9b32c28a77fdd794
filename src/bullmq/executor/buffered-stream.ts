type Next = Promise<IteratorResult<unknown>>;

/**
 * A job's stream of a buffered topic. The run has counted an event as read once it has given it out,
 * so this keeps the last one for a call of the body that follows a lost one.
 */
export class BufferedStream {
  #events: AsyncIterator<unknown> | undefined;
  #last: Next | undefined;
  #repeatsLast = false;

  constructor(private readonly open: () => AsyncIterator<unknown>) {}

  next(): Next {
    this.#events ??= this.open();
    const events = this.#events;
    const last = this.#repeatsLast ? this.#last : undefined;
    this.#repeatsLast = false;
    this.#last = last?.then((result) => (result.done ? events.next() : result)) ?? events.next();
    return this.#last;
  }

  /** Has the next read give the last event again, since the body has not finished with it. */
  rewind(): void {
    this.#repeatsLast = true;
  }

  close(): void {
    void this.#events?.return?.();
    this.#events = undefined;
  }
}
