import { isPlainObject } from "./value-kinds.js";

/** Compares arrays and plain objects by what they hold, and anything else by identity. */
export function isSameData(a: unknown, b: unknown): boolean {
  const pairs: [unknown, unknown][] = [[a, b]];
  // A pair that is met again, as in a cycle, is already being compared.
  const seen = new Map<object, Set<object>>();
  for (const [left, right] of pairs) {
    if (Object.is(left, right)) continue;
    const areLists = Array.isArray(left) && Array.isArray(right) && left.length === right.length;
    if (!areLists && !(isPlainObject(left) && isPlainObject(right))) return false;
    const [one, other] = [left, right] as [Fields, Fields];
    const partners = seen.get(one) ?? new Set();
    if (partners.has(other)) continue;
    seen.set(one, partners.add(other));
    const keys = Reflect.ownKeys(one);
    if (keys.length !== Reflect.ownKeys(other).length) return false;
    for (const key of keys) {
      if (!Object.getOwnPropertyDescriptor(other, key)) return false;
      pairs.push([one[key], other[key]]);
    }
  }
  return true;
}

type Fields = Record<string | symbol, unknown>;
