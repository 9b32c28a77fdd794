/** Waits for a promise for `ms` at most, and says whether it settled. It leaves no timer. */
export function settlesWithin(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = ms < 2 ** 31 ? setTimeout(resolve, ms, false) : undefined;
    const settle = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settle, settle);
  });
}
