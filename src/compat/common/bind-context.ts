import { captureContext } from "../../internal.js";

/**
 * Ties a function to the async context of this call. A queue calls it on the stack of whoever ended
 * the work before it, where it would otherwise see that caller's `AsyncLocalStorage` values.
 */
export function bindContext<Values extends unknown[]>(
  callback: (...values: Values) => unknown,
): (...values: Values) => void {
  const context = captureContext();
  return (...values) => context.runNow(() => callback(...values));
}
