import { isPlainObject, setKey, tagOf } from "../../internal.js";

const hasGetters = (record: object): boolean =>
  Object.values(Object.getOwnPropertyDescriptors(record)).some((field) => field.get);

/**
 * A deep copy of lists, records, maps and sets. Anything else stays as it is. `copies` has what to
 * put in an object's place, and gets each copy that is made.
 */
export function copyData<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value) as T;
  const begin = <Copy>(empty: Copy): Copy => copies.set(value, empty).get(value) as Copy;
  const copy = (item: unknown): unknown => copyData(item, copies);
  if (Array.isArray(value)) {
    const list = begin<unknown[]>([]);
    for (const item of value) list.push(copy(item));
  } else if (tagOf(value) === "Map") {
    const map = begin(new Map());
    for (const [key, item] of value as unknown as Map<unknown, unknown>) map.set(key, copy(item));
  } else if (tagOf(value) === "Set") begin(new Set(value as unknown as Set<unknown>));
  else if (isPlainObject(value) && !hasGetters(value)) {
    const record = begin<Record<string, unknown>>({});
    for (const [key, item] of Object.entries(value)) setKey(record, key, copy(item));
  } else return value;
  return copies.get(value) as T;
}
