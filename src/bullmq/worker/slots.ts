/** A worker's concurrency. Whoever waits for a slot comes before any job that is yet to be fetched. */
export class Slots {
  /** Whether the latest body ended at once. */
  lastBodyWasBrief = false;
  readonly #waiting: (() => void)[] = [];
  #onRelease: (() => void) | undefined;

  constructor(public free: number) {}

  get waiting(): number {
    return this.#waiting.length;
  }

  acquire(): Promise<void> {
    if (this.free === 0) return new Promise((resolve) => this.#waiting.push(resolve));
    this.free--;
    return Promise.resolve();
  }

  release(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.free++;
    this.#onRelease?.();
  }

  /** Resolves, for one caller, when a slot is given back. It does not take it. */
  whenReleased(): Promise<void> {
    return new Promise((resolve) => {
      this.#onRelease = resolve;
    });
  }
}
