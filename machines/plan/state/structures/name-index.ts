import { Box } from "./box.js";
import { hash } from "./hash.js";
import type { Table } from "./table.js";
import { deleteItem, getItem, setItem } from "./table.js";

type Bucket<T> = readonly (readonly [name: string, value: T])[];

/**
 * Values by name, as a hash table in pages, since immer would copy a whole `Map` for each change.
 */
export type NameIndex<T = number> = Table<Box<Bucket<T>>>;

const BUCKETS = 32 ** 4;

export const getNamed = <T>(index: NameIndex<T>, name: string): T | undefined =>
  getItem(index, hash(name) % BUCKETS)?.value.find((entry) => entry[0] === name)?.[1];

/** Sets a name's value, or with no value drops the name. */
export function setNamed<T>(index: NameIndex<T>, name: string, value?: T): void {
  const key = hash(name) % BUCKETS;
  const bucket = (getItem(index, key)?.value ?? []).filter((entry) => entry[0] !== name);
  if (value !== undefined) bucket.push([name, value]);
  if (bucket.length > 0) setItem(index, key, new Box(bucket));
  else deleteItem(index, key);
}
