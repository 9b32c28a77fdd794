import { defaultStringifyOperations } from "./devalue.js";

// devalue refuses the key `__proto__`, which is a valid task name. It is written with a `~` before
// it, and a key that already looks like that gets one more.

const RESERVED = /^~*__proto__$/;

const isReserved = (key: string | number): key is string =>
  typeof key === "string" && key.endsWith("__proto__") && RESERVED.test(key);

const escapeKey = (key: string): string => (isReserved(key) ? `~${key}` : key);

export const unescapeKey = (key: string | number): string | number =>
  isReserved(key) ? key.slice(1) : key;

/** Makes an own property, where an assignment might call a setter such as that of `__proto__`. */
export function defineOwn(
  target: object,
  key: PropertyKey,
  value: unknown,
  enumerable = true,
): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** How devalue is to read objects. */
export const readOperations = {
  shapeOf(value: unknown): ReturnType<typeof defaultStringifyOperations.shapeOf> {
    const shape = defaultStringifyOperations.shapeOf(value);
    if (!("keys" in shape) || !shape.keys.some(isReserved)) return shape;
    return { kind: shape.kind, keys: shape.keys.map(escapeKey) };
  },
  get: (parent: object, key: string | number): unknown => Reflect.get(parent, unescapeKey(key)),
};

/** How devalue is to fill objects. */
export const writeOperations = {
  set(target: Record<string | number, unknown>, key: string | number, value: unknown): void {
    if (isReserved(key)) defineOwn(target, unescapeKey(key), value);
    else target[key] = value;
  },
};
