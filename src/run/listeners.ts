import { isThenable } from "../../machines/plan/state/value-kinds.js";

export interface Subscription {
  unsubscribe(): void;
}

/** Calls a user's listener. What it throws, or rejects with, is logged and goes no further. */
export function callSafely<T>(listener: (value: T) => unknown, value: T): void {
  const report = (error: unknown): void => console.error("planchart: a listener threw", error);
  try {
    const returned = listener(value);
    if (isThenable(returned)) returned.then(undefined, report);
  } catch (error) {
    report(error);
  }
}

/**
 * Listeners by key. Notifications queue up, and are delivered in order when no chart is in a
 * transition.
 */
export class Listeners {
  readonly #byKey = new Map<string, Set<{ listener: (value: never) => unknown }>>();
  #queue: [key: string, value: unknown][] = [];
  #delivered = false;

  get isEmpty(): boolean {
    return this.#byKey.size === 0;
  }

  add<T>(key: string, listener: (value: T) => unknown): Subscription {
    const entries = this.#byKey.get(key) ?? new Set();
    const entry = { listener };
    this.#byKey.set(key, entries.add(entry));
    return {
      unsubscribe: (): void => {
        if (entries.delete(entry) && entries.size === 0) this.#byKey.delete(key);
      },
    };
  }

  /** Until the first delivery all is kept, for the listeners that are added right after `start`. */
  wants(key: string): boolean {
    return !this.#delivered || this.#byKey.has(key);
  }

  post(key: string, value: unknown): void {
    if (this.wants(key)) this.#queue.push([key, value]);
  }

  deliver(): void {
    this.#delivered = true;
    if (this.#queue.length === 0) return;
    // A listener's commands post more, which this loop meets too.
    for (const [key, value] of this.#queue) {
      const entries = this.#byKey.get(key);
      for (const entry of entries ? [...entries] : []) {
        if (entries?.has(entry)) callSafely(entry.listener, value as never);
      }
    }
    this.#queue = [];
  }

  clear(): void {
    this.#byKey.clear();
  }
}
