import { isPlainObject, tagOf } from "./value-kinds.js";

type Fields = Record<string | symbol, unknown>;

function compare(a: unknown, b: unknown, countsOrder: boolean): boolean {
  const pairs: [unknown, unknown][] = [[a, b]];
  // A pair that is met again, as in a cycle, is already being compared.
  const seen = new Map<object, Set<object>>();
  for (const [left, right] of pairs) {
    if (Object.is(left, right)) continue;
    if (tagOf(left) === "Date" && tagOf(right) === "Date" && Object.is(Number(left), Number(right)))
      continue;
    const areLists = Array.isArray(left) && Array.isArray(right) && left.length === right.length;
    if (!areLists && !(isPlainObject(left) && isPlainObject(right))) return false;
    const [one, other] = [left, right] as [Fields, Fields];
    const partners = seen.get(one) ?? new Set();
    if (partners.has(other)) continue;
    seen.set(one, partners.add(other));
    const [keys, otherKeys] = [Reflect.ownKeys(one), Reflect.ownKeys(other)];
    if (keys.length !== otherKeys.length) return false;
    for (const [at, key] of keys.entries()) {
      if (countsOrder ? otherKeys[at] !== key : !Object.getOwnPropertyDescriptor(other, key))
        return false;
      pairs.push([one[key], other[key]]);
    }
  }
  return true;
}

/** Compares arrays, plain objects and dates by what they hold, and anything else by identity. */
export const isSameData = (a: unknown, b: unknown): boolean => compare(a, b, false);

/** The same, where the order of keys counts too, since a body can see it. Reruns go by this. */
export const isSameInOrder = (a: unknown, b: unknown): boolean => compare(a, b, true);
