const MINUTE = 60_000;
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 15_000, 30_000],
  ...[1, 2, 5, 10, 15, 30, 60].map((minutes) => minutes * MINUTE),
];

/** Round times from 0 to past `elapsed`, in at most `most` steps. The axis grows a step at a time. */
export function ticksFor(elapsed: number, most: number): number[] {
  const least = Math.max(elapsed, 1) / most;
  const step = STEPS.find((it) => it >= least) ?? Math.ceil(least / (60 * MINUTE)) * 60 * MINUTE;
  return Array.from({ length: Math.max(1, Math.ceil(elapsed / step)) + 1 }, (_, at) => at * step);
}
