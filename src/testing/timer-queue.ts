import { type Before, Fields, type Heap, insert, NOT_NEGATIVE, withoutTop } from "../internal.js";

interface Timer {
  readonly id: number;
  readonly at: number;
}

const timerBefore: Before<Timer> = (a, b) => (a.at === b.at ? a.id < b.id : a.at < b.at);

/** Virtual time and its timers. It is a `Clock`. */
export class TimerQueue {
  readonly #callbacks = new Map<number, () => void>();
  #timers: Heap<Timer>;
  #lastId = 0;

  constructor(public time: number) {}

  get size(): number {
    return this.#callbacks.size;
  }

  /** When the next timer is due, or `Infinity`. */
  get nextAt(): number {
    return this.#next()?.at ?? Infinity;
  }

  now(): number {
    return this.time;
  }

  setTimeout(callback: () => void, ms: number): number {
    const id = ++this.#lastId;
    this.#callbacks.set(id, callback);
    this.#timers = insert(this.#timers, { id, at: this.time + Math.max(0, ms || 0) }, timerBefore);
    return id;
  }

  clearTimeout(id: number): void {
    this.#callbacks.delete(id);
  }

  /** Resolves `ms` later, or rejects with the signal's reason when that aborts. */
  sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      new Fields("sleep").required("ms", ms, NOT_NEGATIVE);
      if (signal?.aborted) return reject(signal.reason);
      const abort = (): void => {
        this.clearTimeout(id);
        reject(signal?.reason);
      };
      const id = this.setTimeout(() => resolve(signal?.removeEventListener("abort", abort)), ms);
      signal?.addEventListener("abort", abort, { once: true });
    });
  }

  /** Moves on to the next timer, and fires all that are already set for that time. */
  fireNext(): void {
    const at = this.nextAt;
    const lastSet = this.#lastId;
    this.time = Math.max(this.time, at);
    for (let timer = this.#next(); timer?.at === at && timer.id <= lastSet; timer = this.#next()) {
      const callback = this.#callbacks.get(timer.id);
      this.#callbacks.delete(timer.id);
      callback?.();
    }
  }

  #next(): Timer | undefined {
    while (this.#timers && !this.#callbacks.has(this.#timers.top.id))
      this.#timers = withoutTop(this.#timers, timerBefore);
    return this.#timers?.top;
  }
}
