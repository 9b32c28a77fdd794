import { Box } from "./box.js";
import { hash } from "./hash.js";
import { deleteItem, getItem, setItem, type Table } from "./table.js";

type Bucket = readonly (readonly [name: string, id: number])[];

/** Ids by name, as a hash table in pages, since immer would copy a whole `Map` for each change. */
export type NameIndex = Table<Box<Bucket>>;

const BUCKETS = 32 ** 4;

export const idOf = (index: NameIndex, name: string): number | undefined =>
  getItem(index, hash(name) % BUCKETS)?.value.find((entry) => entry[0] === name)?.[1];

/** Sets a name's id, or with no id drops the name. */
export function setId(index: NameIndex, name: string, id?: number): void {
  const key = hash(name) % BUCKETS;
  const bucket = (getItem(index, key)?.value ?? []).filter((entry) => entry[0] !== name);
  if (id !== undefined) bucket.push([name, id]);
  if (bucket.length > 0) setItem(index, key, new Box(bucket));
  else deleteItem(index, key);
}
