const MINUTE = 60_000;
const INTERVALS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 15_000, 30_000],
  ...[1, 2, 5, 10, 15, 30, 60].map((minutes) => minutes * MINUTE),
];

/** Round times from 0 to past `elapsed`, in at most `maxIntervals` intervals. The axis grows by whole ones. */
export function ticksFor(elapsed: number, maxIntervals: number): number[] {
  const minInterval = Math.max(elapsed, 1) / maxIntervals;
  const interval =
    INTERVALS.find((it) => it >= minInterval) ??
    Math.ceil(minInterval / (60 * MINUTE)) * 60 * MINUTE;
  return Array.from(
    { length: Math.max(1, Math.ceil(elapsed / interval)) + 1 },
    (_, at) => at * interval,
  );
}
