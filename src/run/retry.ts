import type { RetrySpec } from "../../machines/plan/spec.js";

/** What follows a failed attempt: the wait before the next one, or none. */
export function planRetry(
  retry: RetrySpec,
  error: unknown,
  attempt: number,
): { error: unknown; retryIn?: number } {
  try {
    if (attempt > retry.times || (retry.if && !retry.if(error, attempt))) return { error };
  } catch (thrown) {
    return { error: thrown };
  }
  const grown = retry.delay && retry.delay * retry.factor ** (attempt - 1);
  const capped = Math.min(grown, retry.maxDelay, Number.MAX_SAFE_INTEGER);
  return { error, retryIn: capped * (1 - retry.jitter * Math.random()) };
}
