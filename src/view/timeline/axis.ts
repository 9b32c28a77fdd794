import { isFinalState } from "../../internal.js";
import { lastChangeOf, type TaskModel } from "../model/task-model.js";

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

/** Rows whose work covers less than this share of the run are worth an axis of their own. */
const MIN_SHARE = 1 / 5;

/** The times that an axis spans, counted from the run's start. */
type Range = [from: number, to: number];

/** The part of the run in which some tasks ran, if that part is too small to see in the whole. */
export function closeRange(
  tasks: readonly TaskModel[],
  origin: number,
  now: number,
): Range | undefined {
  let [from, to] = [Infinity, -Infinity];
  for (const task of tasks) {
    const start = task.startedAt;
    if (start === undefined) continue;
    from = Math.min(from, start);
    to = Math.max(to, isFinalState(task.effectiveState) ? lastChangeOf(task) : now);
  }
  const isSmall = from < to && to - from < (now - origin) * MIN_SHARE;
  return isSmall ? [from - origin, to - origin] : undefined;
}

/** Round times that enclose a range, in at most `maxIntervals` intervals. */
export function ticksAround([from, to]: Range, maxIntervals: number): number[] {
  const interval = ticksFor(to - from, maxIntervals - 1)[1] as number;
  const first = Math.floor(from / interval);
  const length = Math.max(1, Math.ceil(to / interval) - first) + 1;
  return Array.from({ length }, (_, at) => (first + at) * interval);
}
