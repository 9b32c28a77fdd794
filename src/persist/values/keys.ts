// devalue refuses the key `__proto__`, which is a valid task name. It is written with a `~` before
// it, and a key that already looks like that gets one more.

const RESERVED = /^~*__proto__$/;

const isReserved = (key: string | number): key is string =>
  typeof key === "string" && key.endsWith("__proto__") && RESERVED.test(key);

export const escapeKey = (key: string): string => (isReserved(key) ? `~${key}` : key);

/** Makes an own property, where an assignment might call a setter such as that of `__proto__`. */
export function defineOwn(
  target: object,
  key: PropertyKey,
  value: unknown,
  enumerable = true,
): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** How devalue is to fill objects. */
export const writeOperations = {
  set(target: Record<string | number, unknown>, key: string | number, value: unknown): void {
    if (isReserved(key)) defineOwn(target, key.slice(1), value);
    else target[key] = value;
  },
};
