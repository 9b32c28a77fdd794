export interface Deferred<T> {
  readonly promise: Promise<T>;
  resolve(value: T): void;
  reject(error: unknown): void;
}

/** Spares a promise from being an unhandled rejection. Whoever awaits it still gets the error. */
export function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

export function defer<T>(): Deferred<T> {
  const deferred = {} as { -readonly [Key in keyof Deferred<T>]: Deferred<T>[Key] };
  deferred.promise = handled(
    new Promise<T>((resolve, reject) => Object.assign(deferred, { resolve, reject })),
  );
  return deferred;
}
