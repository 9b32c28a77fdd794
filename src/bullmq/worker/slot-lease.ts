import type { GlobalConcurrency } from "./global-concurrency.js";
import type { Slots } from "./slots.js";

/** A read that is answered from history is back sooner, and would only lose its slot to a new job. */
const LEND_AFTER_MS = 10;

/** One body's hold on a slot of its worker, which it lends while it has a read outstanding. */
export class SlotLease {
  #held = false;
  #reads = 0;
  /** Set once the body may go on without a slot. */
  #bypassed = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #waiting = new Set<() => void>();

  constructor(
    private readonly slots: Slots,
    private readonly global: GlobalConcurrency,
    private readonly job: string,
  ) {}

  acquire(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#held || this.#bypassed) return resolve();
      this.#waiting.add(resolve);
      void this.slots.acquire().then(() => {
        if (this.#held || this.#bypassed || this.#reads > 0) this.slots.release();
        else this.#held = true;
        this.#waiting.delete(resolve);
        resolve();
      });
    });
  }

  /** Waits for a read, which never rejects. The last one returns only when it has a slot again. */
  async lendDuring<T>(read: Promise<T>): Promise<T> {
    if (this.#reads++ === 0) this.#timer = setTimeout(() => this.#lend(), LEND_AFTER_MS);
    const answer = await read;
    if (--this.#reads === 0) {
      clearTimeout(this.#timer);
      await this.global.reclaim(this.job, () => this.#bypassed);
      await this.acquire();
    }
    return answer;
  }

  /** The reads of an aborted body reject at once. A slot that it has, it keeps. */
  bypass(): void {
    this.#bypassed = true;
    for (const resolve of this.#waiting) resolve();
  }

  release(wasBrief: boolean): void {
    this.slots.lastBodyWasBrief = wasBrief;
    this.bypass();
    this.#returnSlot();
  }

  #lend(): void {
    if (!this.#bypassed) this.global.lend(this.job);
    this.#returnSlot();
  }

  #returnSlot(): void {
    if (!this.#held) return;
    this.#held = false;
    this.slots.release();
  }
}
