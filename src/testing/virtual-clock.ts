import { PlanError } from "../index.js";
import {
  type Before,
  FINITE,
  Fields,
  FUNCTION,
  type Heap,
  insert,
  NOT_NEGATIVE,
  withoutTop,
} from "../internal.js";
import { quiet } from "./quiet.js";

/** More batches of timers than this in one call mean timers that set timers for ever. */
const MAX_TIMER_BATCHES = 1_000_000;

/** A clock that events only when it is told to. Pass it to `plan.start({ clock })`. */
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

interface Timer {
  readonly id: number;
  readonly at: number;
}

const timerBefore: Before<Timer> = (a, b) => (a.at === b.at ? a.id < b.id : a.at < b.at);

/** Timers that are due at the same time fire together, so their tasks' endings arrive together. */
export function createVirtualClock(start = 0): VirtualClock {
  new Fields("createVirtualClock").required("start", start, FINITE);
  const callbacks = new Map<number, () => void>();
  let timers: Heap<Timer>;
  let time = start;
  let lastId = 0;

  function nextTimer(): Timer | undefined {
    while (timers && !callbacks.has(timers.top.id)) timers = withoutTop(timers, timerBefore);
    return timers?.top;
  }

  function fireAllAt(at: number): void {
    const lastSet = lastId;
    time = Math.max(time, at);
    for (let timer = nextTimer(); timer?.at === at && timer.id <= lastSet; timer = nextTimer()) {
      const callback = callbacks.get(timer.id);
      callbacks.delete(timer.id);
      callback?.();
    }
  }

  async function fireUntil(end: number): Promise<void> {
    for (let batches = 0; batches < MAX_TIMER_BATCHES; batches++) {
      await quiet();
      const at = nextTimer()?.at ?? Infinity;
      if (at > end || at === Infinity) return;
      fireAllAt(at);
    }
    throw new PlanError(
      "limit",
      `Timers are still being set after ${MAX_TIMER_BATCHES} have fired.`,
    );
  }

  const clock: VirtualClock = {
    now: () => time,
    get pending() {
      return callbacks.size;
    },
    setTimeout(callback, ms) {
      new Fields("setTimeout").required("callback", callback, FUNCTION);
      callbacks.set(++lastId, callback);
      timers = insert(timers, { id: lastId, at: time + Math.max(0, ms || 0) }, timerBefore);
      return lastId;
    },
    clearTimeout: (id) => void callbacks.delete(id),
    sleep: (ms, signal) =>
      new Promise((resolve, reject) => {
        new Fields("sleep").required("ms", ms, NOT_NEGATIVE);
        signal?.throwIfAborted();
        const abort = (): void => {
          clock.clearTimeout(id);
          reject(signal?.reason);
        };
        const id = clock.setTimeout(() => resolve(signal?.removeEventListener("abort", abort)), ms);
        signal?.addEventListener("abort", abort, { once: true });
      }),
    async advance(ms) {
      new Fields("advance").required("ms", ms, NOT_NEGATIVE);
      const end = time + ms;
      await fireUntil(end);
      if (end < Infinity) time = Math.max(time, end);
    },
    runAll: () => fireUntil(Infinity),
  };
  return clock;
}
