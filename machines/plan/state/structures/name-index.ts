import { hash } from "./hash.js";
import type { Table } from "./table.js";
import { EMPTY_TABLE, getItem, withRange } from "./table.js";

type Bucket<T> = readonly (readonly [name: string, value: T])[];

/**
 * Values by name, as an immutable hash table in pages. immer would copy a whole `Map` for each change,
 * and would draft four pages of an ordinary table for each look-up.
 */
export type NameIndex<T = number> = Table<Bucket<T>>;

export const EMPTY_INDEX: NameIndex<never> = EMPTY_TABLE;

const BUCKETS = 32 ** 4;

export const getNamed = <T>(index: NameIndex<T>, name: string): T | undefined =>
  getItem(index, hash(name) % BUCKETS)?.find((entry) => entry[0] === name)?.[1];

/** A copy of an index in which a name has this value, or with no value is dropped. */
export function withNamed<T>(index: NameIndex<T>, name: string, value?: T): NameIndex<T> {
  const key = hash(name) % BUCKETS;
  const bucket = (getItem(index, key) ?? []).filter((entry) => entry[0] !== name);
  if (value !== undefined) bucket.push([name, value]);
  return withRange(index, key, key + 1, () => (bucket.length > 0 ? bucket : undefined));
}
