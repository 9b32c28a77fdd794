import { looksLikePromise } from "../../machines/plan/state/structures/record.js";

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

/**
 * A promise would call the result of a task named `then`. It looks once, so that is hidden
 * meanwhile.
 */
export function resolveWith<T>(resolve: (value: T) => void, value: T): void {
  if (!looksLikePromise(value)) {
    resolve(value);
    return;
  }
  const { then } = value;
  Reflect.set(value, "then", undefined);
  resolve(value);
  Reflect.set(value, "then", then);
}

export function defer<T>(): Deferred<T> {
  const deferred = {} as { -readonly [Key in keyof Deferred<T>]: Deferred<T>[Key] };
  deferred.promise = handled(
    new Promise<T>((resolve, reject) => {
      deferred.resolve = (value) => resolveWith(resolve, value);
      deferred.reject = reject;
    }),
  );
  return deferred;
}
