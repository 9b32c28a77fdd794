// Records by users' names, any of which JavaScript may give a meaning of its own.

/** Marks a record whose `then` is a user's value. Both builds of the package know the key. */
const NOT_A_PROMISE = Symbol.for("planchart.notAPromise");

/** Sets a key of a plain object, even `__proto__`, which an assignment would swallow. */
export function setKey<T>(record: Record<string, T>, key: string, value: T): void {
  if (key !== "__proto__") record[key] = value;
  else {
    const property = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(record, key, property);
  }
  if (key === "then" && typeof value === "function") {
    Object.defineProperty(record, NOT_A_PROMISE, { value: true });
  }
}

/**
 * Makes an absent key such as `constructor` read as `undefined`, and not as what objects inherit.
 */
export function hideInherited(record: object, key: string): void {
  if (!(key in Object.prototype) || Object.getOwnPropertyDescriptor(record, key)) return;
  Object.defineProperty(record, key, { writable: true, configurable: true });
}

/** Whether it is a record that only looks like a promise, because one of its names is `then`. */
export const looksLikePromise = (value: unknown): value is { then: unknown } =>
  typeof value === "object" && value !== null && NOT_A_PROMISE in value;
