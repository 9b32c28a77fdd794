import type { Clock } from "../../index.js";
import { steadyTimeOn, Timer } from "../../internal.js";
import type { WriteResult } from "./save-writer.js";

/** The delay after a save is this many times its cost, so saving takes at most a tenth of the time. */
const DELAY_PER_COST = 9;

/** A save that seems to have cost more than this was measured across a step of the clock. */
const MAX_COST = 10_000;

/** Decides when to write: soon after a change, one write at a time, with a delay after each. */
export class WriteThrottle {
  #hasChanges = false;
  #isCheckQueued = false;
  #isWriting = false;
  #timer: Timer | undefined;
  #delay = { from: 0, length: 0 };
  /** The callers of `flush` that wait for a write that has yet to begin. */
  #flushes: ((stored: boolean) => void)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly coolDown: number,
    private readonly write: (isFlush: boolean) => WriteResult | undefined,
  ) {}

  markChanged(): void {
    this.#hasChanges = true;
    if (this.#isCheckQueued) return;
    this.#isCheckQueued = true;
    void Promise.resolve().then(() => {
      this.#isCheckQueued = false;
      this.#writeWhenDue();
    });
  }

  /** Writes at once, or as soon as the write in flight has ended. */
  flush(): Promise<boolean> {
    return new Promise((resolve) => {
      this.#flushes.push(resolve);
      this.#writeWhenDue();
    });
  }

  /** Forgets the changes that are not written yet. A flush that was asked for still happens. */
  discardChanges(): void {
    this.#hasChanges = false;
    this.#clearTimer();
  }

  #now(): number {
    return steadyTimeOn(this.clock);
  }

  #clearTimer(): void {
    this.#timer?.stop();
    this.#timer = undefined;
  }

  // Each change reads the clock, because bodies that never yield keep a timer from firing.
  #writeWhenDue(): void {
    if (this.#isWriting || (!this.#hasChanges && this.#flushes.length === 0)) return;
    const elapsed = this.#now() - this.#delay.from;
    const left = elapsed < 0 ? 0 : this.#delay.length - elapsed; // The clock may have been set back.
    if (left <= 0 || this.#flushes.length > 0) this.#startWrite();
    else this.#timer ??= new Timer(this.clock, left, () => this.#startWrite());
  }

  #startWrite(): void {
    this.discardChanges();
    this.#isWriting = true;
    const flushes = this.#flushes.splice(0);
    const startedAt = this.#now();
    const result = this.write(flushes.length > 0);
    const cost = this.#now() - startedAt;
    const costDelay = cost > MAX_COST ? 0 : cost * DELAY_PER_COST;

    const end = (stored = true): void => {
      // A check that found nothing new must not hold up the next real change by a whole cool-down.
      const length = result === undefined ? costDelay : Math.max(costDelay, this.coolDown);
      this.#delay = { from: this.#now(), length };
      this.#isWriting = false;
      for (const resolve of flushes) resolve(stored);
      this.#writeWhenDue();
    };
    if (result instanceof Promise) void result.then(end);
    else end(result);
  }
}
