import { type Ledger, taskAt } from "../state/ledger.js";
import { type Lane, QueueEntry, type TaskRow } from "../state/rows.js";
import { type Before, type Heap, heapItems, insert } from "../state/structures/heap.js";
import { itemsOf } from "../state/structures/table.js";

const FEW_ENTRIES = 1024;

/** The start order: effective priority, then the longest remaining path, then declaration. */
export const entryBefore: Before<QueueEntry> = (a, b) => {
  if (a.priority !== b.priority) return a.priority > b.priority;
  return a.rank !== b.rank ? a.rank > b.rank : a.task < b.task;
};

export const laneBefore: Before<Lane> = (a, b) => entryBefore(a.top, b.top);

export const withLane = (queue: Heap<Lane>, lane: Heap<QueueEntry>): Heap<Lane> =>
  lane ? insert(queue, lane, laneBefore) : queue;

/** The task that an entry stands for, unless the entry is stale. */
export function ownerOf(ledger: Ledger, entry: QueueEntry): TaskRow | undefined {
  const task = taskAt(ledger, entry.task);
  return task?.queueEntry === entry ? task : undefined;
}

/** A dispatch drops the stale entries that it meets, but in a full or paused run it meets none. */
export function compactQueue(ledger: Ledger): void {
  if (ledger.staleEntries < FEW_ENTRIES + ledger.unsettled) return;
  ledger.staleEntries = 0;
  const compact = (lanes: Heap<Lane>): Heap<Lane> =>
    heapItems(lanes)
      .map((lane) =>
        heapItems(lane)
          .filter((entry) => ownerOf(ledger, entry))
          .reduce<Heap<QueueEntry>>((live, entry) => insert(live, entry, entryBefore), undefined),
      )
      .reduce(withLane, undefined);
  ledger.queue = compact(ledger.queue);
  for (const resource of itemsOf(ledger.resources)) resource.parked &&= compact(resource.parked);
}

/** Gives a ready or resuming task an entry at its present priority. Any earlier one is stale. */
export function enqueue(ledger: Ledger, task: TaskRow): void {
  const rank = ledger.constants.plan.order === "plain" ? 0 : task.rank;
  const entry = new QueueEntry(task.id, task.priority, rank);
  if (task.queueEntry) ledger.staleEntries++;
  task.queueEntry = entry;
  if (task.phase === "resuming")
    ledger.resumeQueue = insert(ledger.resumeQueue, entry, entryBefore);
  else ledger.queue = withLane(ledger.queue, insert(undefined, entry, entryBefore));
}

export function dequeue(ledger: Ledger, task: TaskRow): void {
  if (!task.queueEntry) return;
  ledger.staleEntries++;
  task.queueEntry = undefined;
}
