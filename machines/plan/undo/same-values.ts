import { isPlainObject, tagOf } from "../state/value-kinds.js";

type Fields = Record<string | symbol, unknown>;

/** What a value holds, if a save can make a copy of it. */
function partsOf(value: unknown): Fields | undefined {
  const kind = tagOf(value);
  if (isPlainObject(value) || Array.isArray(value)) return value as Fields;
  if (kind === "Date") return { time: (value as Date).getTime() };
  if (kind === "URL" || kind === "RegExp") return { text: String(value) };
  if (kind === "Map" || kind === "Set") return { items: [...(value as Iterable<unknown>)] };
  return undefined;
}

/**
 * Whether two calls had the same values, of which one may have been through a save. That makes copies
 * of dates, maps and sets, and JSON drops the fields that are `undefined`.
 */
export function areSameValues(a: unknown, b: unknown): boolean {
  const pairs: [unknown, unknown][] = [[a, b]];
  // A pair that is met again, as in a cycle, is already being compared.
  const seen = new Map<unknown, Set<unknown>>();
  for (const [left, right] of pairs) {
    if (Object.is(left, right) || seen.get(left)?.has(right)) continue;
    const [one, other] = [partsOf(left), partsOf(right)];
    if (!one || !other || tagOf(left) !== tagOf(right)) return false;
    seen.set(left, (seen.get(left) ?? new Set()).add(right));
    for (const key of new Set([...Reflect.ownKeys(one), ...Reflect.ownKeys(other)]))
      pairs.push([one[key], other[key]]);
  }
  return true;
}
