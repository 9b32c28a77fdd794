import { flatten } from "./flatten.js";
import { kindOf } from "./kinds.js";

type Indexable = Record<string, unknown>;

/** The parts by which an object is compared, or `undefined` if it is compared by its text. */
function partsOf(value: object): Indexable | undefined {
  const kind = kindOf(value);
  if (kind === "plain") return value as Indexable;
  if (kind === "array") return { ...value, length: (value as unknown[]).length };
  if (kind === "map" || kind === "set") return { members: [...(value as Set<unknown>)] };
  if (kind === "error") return { ...value, text: String(value) };
  return undefined;
}

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/** Whether two storable values hold the same, whatever the order of their keys and the parts they share. */
export function isSameValue(a: unknown, b: unknown): boolean {
  const pairs: [unknown, unknown][] = [[a, b]];
  const seen = new Map<object, Set<object>>();
  for (const [left, right] of pairs) {
    if (Object.is(left, right)) continue;
    if (!isObject(left) || !isObject(right) || kindOf(left) !== kindOf(right)) return false;
    if (seen.get(left)?.has(right)) continue;
    seen.set(left, (seen.get(left) ?? new Set<object>()).add(right));
    const [one, other] = [partsOf(left), partsOf(right)];
    if (one && other) {
      const own = (parts: Indexable, key: string): unknown =>
        Object.hasOwn(parts, key) ? parts[key] : undefined;
      for (const key of Object.keys({ ...one, ...other })) {
        pairs.push([own(one, key), own(other, key)]);
      }
    } else if (flatten(left) !== flatten(right)) return false;
  }
  return true;
}
