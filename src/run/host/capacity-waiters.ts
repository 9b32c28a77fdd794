import { type Deferred, defer } from "../deferred.js";

/** The promises of `idle` and `room`: each waits for the workload to drop below its number. */
export class CapacityWaiters {
  readonly #waiting = new Map<number, Deferred<void>>();

  below(limit: number, workload: number): Promise<void> {
    if (workload < limit) return Promise.resolve();
    const waiting = this.#waiting.get(limit) ?? defer<void>();
    this.#waiting.set(limit, waiting);
    return waiting.promise;
  }

  update(workload: number): void {
    for (const [limit, { resolve }] of this.#waiting) {
      if (workload < limit && this.#waiting.delete(limit)) resolve();
    }
  }
}
