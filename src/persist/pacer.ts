import type { Clock } from "../index.js";
import type { Written } from "./save-writer.js";

/** The rest after a save is this many times its cost, so saving takes at most a tenth of the time. */
const REST_PER_COST = 9;

/** `setTimeout` fires at once when it is given more than this. */
const LONGEST = 2 ** 31 - 1;

/** Decides when to write: soon after a change, one write at a time, with a rest after each. */
export class Pacer {
  #changed = false;
  #queued = false;
  #writing = false;
  #timer: { id: unknown } | undefined;
  #rest = { from: 0, length: 0 };
  /** Those who wait for a write that has yet to begin. */
  #flushes: ((stored: boolean) => void)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly coolDown: number,
    private readonly write: (thorough: boolean) => Written | undefined,
  ) {}

  noteChange(): void {
    this.#changed = true;
    if (this.#queued) return;
    this.#queued = true;
    void Promise.resolve().then(() => {
      this.#queued = false;
      this.#advance();
    });
  }

  /** Writes at once, or as soon as the write in flight has ended. */
  flush(): Promise<boolean> {
    return new Promise((resolve) => {
      this.#flushes.push(resolve);
      this.#advance();
    });
  }

  /** Forgets the changes that are not written yet. A flush that was asked for still happens. */
  drop(): void {
    this.#changed = false;
    this.#clearTimer();
  }

  #now(): number {
    return this.clock.now?.() ?? Date.now();
  }

  #clearTimer(): void {
    if (this.#timer) this.clock.clearTimeout(this.#timer.id as never);
    this.#timer = undefined;
  }

  // Each change reads the clock, because bodies that never yield keep a timer from firing.
  #advance(): void {
    if (this.#writing || (!this.#changed && this.#flushes.length === 0)) return;
    const rested = this.#now() - this.#rest.from;
    const left = rested < 0 ? 0 : this.#rest.length - rested; // The clock may have been set back.
    if (left <= 0 || this.#flushes.length > 0) this.#begin();
    else {
      const wake = (): void => this.#begin();
      this.#timer ??= { id: this.clock.setTimeout(wake, Math.min(left, LONGEST)) };
    }
  }

  #begin(): void {
    this.drop();
    this.#writing = true;
    const flushes = this.#flushes.splice(0);
    const began = this.#now();
    const written = this.write(flushes.length > 0);
    const earned = (this.#now() - began) * REST_PER_COST;

    const end = (stored = true): void => {
      // A look that found nothing new must not hold up the next real change by a whole cool-down.
      const length = written === undefined ? earned : Math.max(earned, this.coolDown);
      this.#rest = { from: this.#now(), length };
      this.#writing = false;
      for (const resolve of flushes) resolve(stored);
      this.#advance();
    };
    if (written instanceof Promise) void written.then(end);
    else end(written);
  }
}
