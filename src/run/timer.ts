import type { Clock } from "../../machines/plan/state/clock.js";

/** `setTimeout` fires at once when it is given more than this. */
const LONGEST = 2 ** 31 - 1;

export type StopTimer = () => void;

/** Calls back after `ms`, however long that is. `Infinity` sets no timer. */
export function startTimer(clock: Clock, ms: number, callback: () => void): StopTimer | undefined {
  if (ms === Infinity) return undefined;
  let id: unknown;
  const wait = (left: number): void => {
    const next = left > LONGEST ? (): void => wait(left - LONGEST) : callback;
    id = clock.setTimeout(next, Math.min(left, LONGEST));
  };
  wait(ms);
  return () => clock.clearTimeout(id as never);
}
