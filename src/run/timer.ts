import type { Clock } from "../../machines/plan/state/clock.js";

/** `setTimeout` fires at once when it is given more than this. */
const LONGEST = 2 ** 31 - 1;

/** A timer on a run's clock, for a wait of any length. `Infinity` sets none. */
export class Timer {
  #id: unknown;

  constructor(
    private readonly clock: Clock,
    ms: number,
    private readonly callback: () => void,
  ) {
    if (ms !== Infinity) this.#wait(ms);
  }

  stop(): void {
    if (this.#id !== undefined) this.clock.clearTimeout(this.#id as never);
  }

  /** Sets whether it keeps the process alive, on hosts whose timers can. */
  keepAlive(keep: boolean): void {
    (this.#id as Record<string, (() => void) | undefined> | undefined)?.[
      keep ? "ref" : "unref"
    ]?.();
  }

  #wait(left: number): void {
    const next = left > LONGEST ? (): void => this.#wait(left - LONGEST) : this.callback;
    this.#id = this.clock.setTimeout(next, Math.max(0, Math.min(left, LONGEST)));
  }
}
