const MAX_ITEMS = 500;
const MAX_BYTES = 4_000_000;

/** Sends items in order, one batch at a time. What is added in one turn of the loop goes together. */
export class Batcher<Item extends { readonly size: number }> {
  #items: Item[] = [];
  #sending: Promise<void> | undefined;

  /** `send` never rejects. */
  constructor(private readonly send: (batch: Item[]) => Promise<void>) {}

  get isIdle(): boolean {
    return !this.#sending;
  }

  add(item: Item): void {
    this.#items.push(item);
    void this.flush();
  }

  /** Adds an item in place of the last unsent one, if that is `outdated`. */
  replace(outdated: Item | undefined, item: Item): void {
    if (outdated && this.#items.at(-1) === outdated) this.#items.pop();
    this.add(item);
  }

  /** Resolves when all is sent. An idle batcher sends an empty batch. */
  flush(): Promise<void> {
    this.#sending ??= this.#drain();
    return this.#sending;
  }

  async #drain(): Promise<void> {
    do {
      if (this.#items.length < MAX_ITEMS) await new Promise((resolve) => setImmediate(resolve));
      await this.send(this.#takeBatch());
    } while (this.#items.length > 0);
    this.#sending = undefined;
  }

  #takeBatch(): Item[] {
    let size = 0;
    const isFull = (item: Item, at: number): boolean => {
      size += item.size;
      return at === MAX_ITEMS || (at > 0 && size > MAX_BYTES);
    };
    const end = this.#items.findIndex(isFull);
    return this.#items.splice(0, end < 0 ? this.#items.length : end);
  }
}
