import { quiet } from "./quiet.js";
import { realTimers } from "./real-timers.js";

const { setTimeout: setTimer, clearTimeout: clearTimer } = realTimers;

const LONGEST_TIMER = 2 ** 31 - 1;

/** With no real timer, this many turns of the event loop stand for one ms. */
const TURNS_PER_MS = 50;

/** Waits for real code, in real time. */
export class ConditionWaiter {
  #listener: (() => void) | undefined;

  /** Has the condition checked again. */
  notify(): void {
    this.#listener?.();
  }

  /** Resolves once `holds` is true, or after `ms`. */
  async until(holds: () => boolean, ms: number): Promise<void> {
    if (holds()) return;
    if (!setTimer) {
      for (let turns = ms * TURNS_PER_MS; turns > 0 && !holds(); turns--) await quiet();
      return;
    }
    await new Promise<void>((resolve) => {
      const timer = setTimer(resolve, Math.min(ms, LONGEST_TIMER));
      this.#listener = (): void => {
        if (holds()) resolve(clearTimer?.(timer));
      };
    });
    this.#listener = undefined;
  }
}
