import type { TaskLinks, Use } from "../state/links.js";
import type { ResourceSpec } from "../state/spec.js";
import type { Box } from "../state/structures/box.js";
import type { Heap } from "../state/structures/heap.js";
import type { List } from "../state/structures/list.js";
import { EMPTY_INDEX, type NameIndex } from "../state/structures/name-index.js";
import type { Table } from "../state/structures/table.js";
import { createTable } from "../state/structures/table.js";
import type { Writable } from "../state/structures/writable.js";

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

/** What a task has to do with limits, beyond a slot and the plain resources in its links. */
export interface RowLimits {
  /** What its key functions gave, by resource. */
  readonly keys?: Box<ReadonlyMap<string, string>> | undefined;
  /** Its links without its keyed limits and pools, while `links` has those. */
  readonly unboundLinks?: TaskLinks | undefined;
  /** How often a task behind it took a resource that it wants. */
  readonly overtaken: number;
  /** What it has lacked every time that it was tried, since it became ready. */
  readonly alwaysLacked?: Box<readonly Use[]> | undefined;
  /** Set while its body runs without a slot. */
  readonly hasLentSlot?: boolean;
}

export interface RunLimits {
  /** The ids of the limits of keys, which follow those of the plan's resources, and their number. */
  readonly keyIds: NameIndex;
  readonly keysMade: number;
  /** The lanes whose first task has all that it needs but its pools, and how many there are. */
  readonly poolLanes: NameIndex<Lane>;
  readonly poolLaneCount: number;
  /** The task that took the latest offer of a pool, if any did. */
  readonly offerTakenBy?: number | undefined;
  /** How many entries have become stale since the queue was last compacted. */
  readonly staleEntries: number;
  /** The resources that have both room and parked lanes. */
  readonly resourcesToRecheck?: List<number>;
  /** The bodies that wait to get their slots back. */
  readonly resumeQueue?: Heap<QueueEntry>;
  /** Rate-limited units that were just used. Their window starts once the bodies are called. */
  readonly newRateUses?: List<Use>;
  readonly newRateUsesAt: number;
  readonly refills?: Heap<Refill>;
}

export function editRowLimits(task: { limits?: RowLimits }): Writable<RowLimits> {
  task.limits ??= { overtaken: 0 };
  return task.limits;
}

export function editLimits(ledger: { limits?: RunLimits }): Writable<RunLimits> {
  ledger.limits ??= {
    keyIds: EMPTY_INDEX,
    keysMade: 0,
    poolLanes: EMPTY_INDEX,
    poolLaneCount: 0,
    staleEntries: 0,
    newRateUsesAt: 0,
  };
  return ledger.limits;
}
