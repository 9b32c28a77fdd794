import type { RedisClient } from "../redis/client.js";
import { ignore } from "../redis/errors.js";

/** A lock is never made more than so many times as long as `lockDuration`. */
const MAX_LOCK_FACTOR = 10;

/** Sends a worker's heartbeat, as regularly as bodies that block the thread allow. */
export class Heartbeat {
  /** The time between two heartbeats. */
  readonly interval: number;
  #sentAt = 0;
  #longestBlock = 0;
  #stopped = false;

  constructor(
    private readonly client: RedisClient,
    private readonly lockDuration: number,
    private readonly beat: () => Promise<void>,
  ) {
    this.interval = Math.min(1000, lockDuration / 4);
  }

  /** A lock for a job that was lost before, which outlasts any block that this worker has seen. */
  get longLockDuration(): number {
    const needed = Math.min(2 * this.#longestBlock, MAX_LOCK_FACTOR * this.lockDuration);
    return Math.ceil(Math.max(this.lockDuration, needed));
  }

  /** Resolves when a heartbeat has got through. */
  start(): Promise<void> {
    return new Promise((resolve) => void this.#loop(resolve));
  }

  /** For the moments between two bodies, which may follow each other with no timer in between. */
  sendIfOverdue(): void {
    if (performance.now() - this.#sentAt > 1.5 * this.interval) this.#send().catch(ignore);
  }

  stop(): void {
    this.#stopped = true;
  }

  async #send(): Promise<void> {
    this.#sentAt = performance.now();
    if (this.#stopped) return;
    this.client.flushWrites();
    await this.beat();
  }

  async #loop(onSent: () => void): Promise<void> {
    while (!this.#stopped) {
      await this.#send().then(onSent, ignore);
      const since = performance.now();
      await this.client.sleep(this.interval);
      this.#longestBlock = Math.max(this.#longestBlock, performance.now() - since);
    }
  }
}
