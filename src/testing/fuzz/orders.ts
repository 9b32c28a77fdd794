import type { Point, Thread } from "./point.js";
import type { Random } from "./random.js";

/** Picks the point to release next in one run. `points` is never empty. */
export type Order = (points: readonly Point[]) => Point;

/** `length` is a guess at how many steps the run will take. */
type Strategy = (random: Random, length: number) => Order;

/** After this many steps a task may be polling, and must not keep the others waiting for ever. */
const MAX_STEPS_IN_FRONT = 100;

function highest(points: readonly Point[], priorityOf: (point: Point) => number): Point {
  let best = points[0] as Point;
  let top = -Infinity;
  for (const point of points) {
    const priority = priorityOf(point);
    if (priority > top) [best, top] = [point, priority];
  }
  return best;
}

function remembering<Key>(priorities: Map<Key, number>, key: Key, create: () => number): number {
  if (!priorities.has(key)) priorities.set(key, create());
  return priorities.get(key) as number;
}

const uniform: Strategy = (random) => (points) => random.pick(points);

/** Partial order sampling (Yuan et al., 2018): each point gets a random priority as it appears. */
const byPoint: Strategy = (random) => {
  const priorities = new Map<Point, number>();
  return (points) => highest(points, (it) => remembering(priorities, it, () => random.next()));
};

/**
 * PCT (Burckhardt et al., 2010): each thread gets a priority as it appears, and at some random
 * steps the one in front drops below all others. How many steps is picked from `dropCounts`.
 */
const byThread =
  (firstPriority: (random: Random, step: number) => number, dropCounts: number[]): Strategy =>
  (random, length) => {
    const priorities = new Map<Thread, number>();
    const drops = Array.from({ length: random.pick(dropCounts) }, () => random.below(length));
    let step = 0;
    return (points) => {
      const create = (): number => firstPriority(random, step);
      const point = highest(points, ({ thread }) => remembering(priorities, thread, create));
      if (drops.includes(step++)) priorities.set(point.thread, -step);
      return point;
    };
  };

const STRATEGIES: readonly Strategy[] = [
  uniform,
  byThread((random) => random.next(), [0, 1, 1, 2, 3]),
  byPoint,
  // With the newest thread first, one branch of a graph runs far ahead of the others.
  byThread((random, step) => step + random.next(), [0, 0, 0, 1]),
];

/** The order for a search's run of that index. The strategies take turns, as each misses some races. */
export function createOrder(index: number, random: Random, length: number): Order {
  const order = (STRATEGIES[index % STRATEGIES.length] as Strategy)(random, length);
  const steps = new Map<string, number>();
  return (points) => {
    const point = order(points);
    const taken = (steps.get(point.thread.title) ?? 0) + 1;
    steps.set(point.thread.title, taken);
    return taken > MAX_STEPS_IN_FRONT ? random.pick(points) : point;
  };
}
