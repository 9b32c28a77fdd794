import type { Deferred } from "../deferred.js";
import { defer } from "../deferred.js";

/**
 * The promises of `idle`, `room`, `settled` and a buffered `publish`: each waits for a state of the
 * run.
 */
export class Conditions {
  readonly #waiting = new Map<string, { isMet(): boolean; done: Deferred<void> }>();

  /**
   * Resolves after the first turn that leaves `isMet` true. Callers with one key share a promise.
   */
  until(key: string, isMet: () => boolean): Promise<void> {
    const waiting = this.#waiting.get(key) ?? { isMet, done: defer<void>() };
    this.#waiting.set(key, waiting);
    return waiting.done.promise;
  }

  check(hasEnded: boolean): void {
    for (const [key, { isMet, done }] of this.#waiting) {
      if ((hasEnded || isMet()) && this.#waiting.delete(key)) done.resolve();
    }
  }
}
