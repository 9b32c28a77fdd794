import type { RedisClient } from "../redis/client.js";
import { ignore } from "../redis/errors.js";

const POLL_MS = 25;

/**
 * BullMQ's global concurrency counts active jobs. A body that waits for a read must not count, or
 * the task that it waits for might never get a turn.
 */
export class GlobalConcurrency {
  #isSet = false;
  /** The jobs whose bodies wait for a read. */
  readonly #reading = new Set<string>();
  readonly #uncounted = new Set<string>();

  /** `queue` is what BullMQ's keys begin with. */
  constructor(
    private readonly client: RedisClient,
    private readonly queue: string,
    private readonly worker: string,
  ) {}

  update(isSet: boolean): void {
    this.#isSet = isSet;
    for (const job of this.#reading) this.lend(job);
  }

  lend(job: string): void {
    this.#reading.add(job);
    if (!this.#isSet || this.#uncounted.has(job)) return;
    this.#uncounted.add(job);
    this.client.runScript("LEAVE_ACTIVE", [], [this.queue, job, this.worker]).catch(ignore);
  }

  /** Resolves when the job counts again and is within the limit, or `mayExceed` says that it need not be. */
  async reclaim(job: string, mayExceed: () => boolean): Promise<void> {
    const { client } = this;
    this.#reading.delete(job);
    if (!this.#uncounted.delete(job)) return;
    const rejoin = (): Promise<unknown> =>
      client.runScript("REJOIN_ACTIVE", [], [this.queue, job, this.worker]).catch(ignore);
    while ((await rejoin()) === 0) {
      await client.sleep(POLL_MS);
      if (mayExceed() || this.#reading.has(job)) return;
    }
  }
}
