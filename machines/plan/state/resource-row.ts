import type { Use } from "./links.js";
import type { ResourceSpec } from "./spec.js";
import type { Box } from "./structures/box.js";
import type { Heap } from "./structures/heap.js";
import type { Table } from "./structures/table.js";
import { createTable } from "./structures/table.js";

/** A place in a queue. It is stale once its task's row holds another, or none. */
export class QueueEntry {
  constructor(
    readonly task: number,
    readonly priority: number,
    readonly rank: number,
  ) {}
}

/** The entries of tasks with one `lane`: when the first does not fit, none does. */
export type Lane = NonNullable<Heap<QueueEntry>>;

export interface ResourceRow {
  readonly name: string;
  readonly limit: number;
  readonly per: number | undefined;
  used: number;
  /** The tasks that hold some of a capacity, and how many of them are blocked on a read. */
  holders: Table<Box<number>>;
  blockedHolders: number;
  /** Lanes that it stops, and whether it is among the ledger's `resourcesToRecheck`. */
  parked: Heap<Lane>;
  needsRecheck: boolean;
  /** The task that it was last held back for. */
  reservedFor: number | undefined;
  /** Set for the limit of one key, which is there only while it is used or wanted. */
  readonly key?: string;
  /** How many tasks want that key. */
  refCount: number;
}

export const newResourceRow = (name: string, { limit, per }: ResourceSpec): ResourceRow => ({
  name,
  limit,
  per,
  used: 0,
  holders: createTable<Box<number>>(),
  blockedHolders: 0,
  parked: undefined,
  needsRecheck: false,
  reservedFor: undefined,
  refCount: 0,
});

/** Units of a rate limit that come back at a time. */
export interface Refill extends Use {
  /** On the steady time, and as a date. */
  readonly at: number;
  readonly date: number;
}
