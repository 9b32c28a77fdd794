import { setKey } from "./structures/record.js";
import { isPlainObject, tagOf } from "./value-kinds.js";

const hasGetters = (record: object): boolean =>
  Object.values(Object.getOwnPropertyDescriptors(record)).some((field) => field.get);

/** An empty list, record, map or set for a value's copy, a copy of a date, or nothing. */
function shellOf(value: object, hasCollections: boolean): object | undefined {
  if (isPlainObject(value))
    return hasGetters(value) ? undefined : Object.create(Object.getPrototypeOf(value));
  // An instance of a subclass has more than its items.
  const tag = tagOf(value);
  if (Object.getPrototypeOf(value)?.constructor?.name !== tag) return undefined;
  if (tag === "Array") return new Array((value as unknown[]).length);
  if (tag === "Date") return new Date(Number(value));
  if (!hasCollections) return undefined;
  if (tag === "Set") return new Set(value as Set<unknown>);
  return tag === "Map" ? new Map() : undefined;
}

/**
 * A deep copy of lists, records, maps, sets and dates. Anything else stays as it is. `copies` has what
 * to put in an object's place, and gets each copy that is made.
 */
export function copyData<T>(value: T, copies?: Map<unknown, unknown>, hasCollections = true): T {
  if (typeof value !== "object" || value === null) return value;
  const made = copies ?? new Map<unknown, unknown>();
  const unfilled: [from: object, to: object][] = [];
  const copyOf = (item: unknown): unknown => {
    if (typeof item !== "object" || item === null) return item;
    const shell = made.has(item) ? undefined : shellOf(item, hasCollections);
    if (shell) {
      made.set(item, shell);
      unfilled.push([item, shell]);
    }
    return made.get(item) ?? item;
  };
  const copy = copyOf(value) as T;
  // The loop also meets what is added while it runs, so no depth overflows the stack.
  for (const [from, to] of unfilled) {
    if (to instanceof Map)
      for (const [key, item] of from as Map<unknown, unknown>) to.set(key, copyOf(item));
    for (const key of Reflect.ownKeys(from)) {
      if (Object.prototype.propertyIsEnumerable.call(from, key))
        setKey(to as Record<string, unknown>, key as string, copyOf(Reflect.get(from, key)));
    }
  }
  return copy;
}

/** A copy of just the parts that `isSameData` looks into, which is therefore the same to it. */
export const copyForComparing = <T>(value: T): T => copyData(value, undefined, false);
