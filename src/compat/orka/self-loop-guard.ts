import { describeError } from "../../internal.js";
import type { Subscriber } from "./topic-event.js";

/**
 * A task that sets a name which it also reads receives its own value. This ends the loop of one that
 * answers that value with the same value, as orka's ban on repeated values did.
 */
export class SelfLoopGuard {
  /** By local name, what the task last set, and what is being delivered to it at this moment. */
  readonly #lastSet = new Map<string, unknown>();
  readonly #delivering = new Map<string, unknown>();

  watch(name: string, subscriber: Subscriber): Subscriber {
    return (err, data, complete) => {
      this.#delivering.set(name, err ?? data);
      try {
        subscriber(err, data, complete);
      } finally {
        this.#delivering.delete(name);
      }
    };
  }

  /** Throws if this `set` would repeat the loop. */
  check(name: string, value: unknown): void {
    const isIn = (values: Map<string, unknown>): boolean =>
      values.has(name) && Object.is(values.get(name), value);
    if (isIn(this.#delivering) && isIn(this.#lastSet)) {
      throw new Error(`data has already been published: ${describeError(value)}`);
    }
    this.#lastSet.set(name, value);
  }
}
