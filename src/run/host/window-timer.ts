import { type Clock, timeOn } from "../../../machines/plan/state/clock.js";
import { type StopTimer, startTimer } from "../timer.js";

/** Real timers can fire this many ms early by `Date.now`. A larger gap means another clock. */
const EARLY_MS = 2;

/** The one timer of a run that waits for rate-limited units to return. */
export class WindowTimer {
  #at: number | undefined;
  #stop: StopTimer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly onOver: (at: number) => void,
  ) {}

  set(at: number | undefined): void {
    if (at === this.#at) return;
    this.#stop?.();
    this.#at = at;
    if (at !== undefined) this.#wait(at, EARLY_MS);
  }

  #wait(at: number, tries: number): void {
    this.#stop = startTimer(this.clock, Math.max(0, at - timeOn(this.clock)), () => {
      const left = at - timeOn(this.clock);
      if (left > 0 && left <= EARLY_MS && tries > 0) return this.#wait(at, tries - 1);
      this.#at = undefined;
      this.onOver(at);
    });
  }
}
