import { PlanError } from "../index.js";
import { FINITE, Fields, FUNCTION, NOT_NEGATIVE } from "../internal.js";
import { quiet } from "./quiet.js";
import { TimerQueue } from "./timer-queue.js";

/** More batches of timers than this in one call mean timers that set timers for ever. */
const MAX_TIMER_BATCHES = 1_000_000;

/** A clock that moves only when it is told to. Pass it to `plan.start({ clock })`. */
export interface VirtualClock {
  now(): number;
  setTimeout(callback: () => void, ms: number): number;
  clearTimeout(id: number): void;
  /** How many timers are set. */
  readonly pending: number;
  /** Resolves `ms` later on this clock, or rejects with the signal's reason when that aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** Moves on by `ms`, and lets promises settle before and after each timer on the way. */
  advance(ms: number): Promise<void>;
  /** Moves on until no timer is left. */
  runAll(): Promise<void>;
}

/** Timers that are due at the same time fire together, so their tasks' endings arrive together. */
export function createVirtualClock(start = 0): VirtualClock {
  new Fields("createVirtualClock").required("start", start, FINITE);
  const timers = new TimerQueue(start);

  async function fireUntil(end: number): Promise<void> {
    for (let batches = 0; batches < MAX_TIMER_BATCHES; batches++) {
      await quiet();
      const at = timers.nextAt;
      if (at > end || at === Infinity) return;
      timers.fireNext();
    }
    throw new PlanError(
      "limit",
      `Timers are still being set after ${MAX_TIMER_BATCHES} have fired.`,
    );
  }

  return {
    now: () => timers.time,
    get pending() {
      return timers.size;
    },
    setTimeout(callback, ms) {
      new Fields("setTimeout").required("callback", callback, FUNCTION);
      return timers.setTimeout(callback, ms);
    },
    clearTimeout: (id) => timers.clearTimeout(id),
    sleep: (ms, signal) => timers.sleep(ms, signal),
    async advance(ms) {
      new Fields("advance").required("ms", ms, NOT_NEGATIVE);
      const end = timers.time + ms;
      await fireUntil(end);
      if (end < Infinity) timers.time = Math.max(timers.time, end);
    },
    runAll: () => fireUntil(Infinity),
  };
}
