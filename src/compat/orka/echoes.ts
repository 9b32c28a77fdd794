import { describeError } from "../../internal.js";
import type { Subscriber } from "./topic-event.js";

/**
 * A task that sets a name which it also reads hears itself. This ends the loop of one that answers
 * its own value with the same value, as orka's ban on repeated values did.
 */
export class Echoes {
  /** By local name, what the task last set, and what it is being told at this moment. */
  readonly #lastSet = new Map<string, unknown>();
  readonly #hearing = new Map<string, unknown>();

  watch(name: string, subscriber: Subscriber): Subscriber {
    return (err, data, complete) => {
      this.#hearing.set(name, err ?? data);
      try {
        subscriber(err, data, complete);
      } finally {
        this.#hearing.delete(name);
      }
    };
  }

  /** Throws if this `set` would go round once more. */
  check(name: string, value: unknown): void {
    const isIn = (values: Map<string, unknown>): boolean =>
      values.has(name) && Object.is(values.get(name), value);
    if (isIn(this.#hearing) && isIn(this.#lastSet)) {
      throw new Error(`data has already been published: ${describeError(value)}`);
    }
    this.#lastSet.set(name, value);
  }
}
