const MIDDLE = 2 ** 20;
const STEPS = 30_000;

/**
 * BullMQ runs the lowest of 1 to 2²¹ − 1 first. A logarithmic scale has room for both fractions and
 * huge numbers, and tells apart all whole numbers below `STEPS`.
 */
export function toQueuePriority(priority: number): number {
  const distance = Math.min(Math.round(Math.log1p(Math.abs(priority)) * STEPS), MIDDLE - 1);
  return MIDDLE - Math.sign(priority) * distance;
}
