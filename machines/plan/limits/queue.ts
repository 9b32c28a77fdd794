import { type Ledger, taskAt } from "../state/ledger.js";
import type { Lane } from "../state/resource-row.js";
import { QueueEntry } from "../state/resource-row.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { type Before, type Heap, heapItems, insert, merge } from "../state/structures/heap.js";
import { getNamed, setNamed } from "../state/structures/name-index.js";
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
export function enqueue(step: Step, task: TaskRow): void {
  const { ledger } = step;
  dequeue(step, task);
  const rank = ledger.constants.plan.order === "plain" ? 0 : task.rank;
  const entry = new QueueEntry(task.id, task.priority, rank);
  task.queueEntry = entry;
  if (task.phase === "resuming")
    ledger.resumeQueue = insert(ledger.resumeQueue, entry, entryBefore);
  else ledger.queue = withLane(ledger.queue, insert(undefined, entry, entryBefore));
}

export function dequeue(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const { lane, poolUses } = task.links;
  if (!task.queueEntry) return;
  // The pools were asked for this task, so the next in its lane must ask for itself.
  if (poolUses && getNamed(ledger.poolLanes, lane)?.top === task.queueEntry)
    stopAwaitingPools(step, lane);
  ledger.staleEntries++;
  task.queueEntry = undefined;
}

/**
 * Sets a lane aside until its pools make an offer, and asks them for its first task. A waiting task
 * holds nothing, and a lane has one request however long it is. Returns whether it asked anew.
 */
export function awaitPools(step: Step, task: TaskRow, lane: Lane): boolean {
  const { ledger } = step;
  const { lane: name, poolUses: uses = [] } = task.links;
  const earlier = getNamed(ledger.poolLanes, name);
  const merged = merge(earlier, lane, entryBefore) as Lane;
  setNamed(ledger.poolLanes, name, merged);
  if (!earlier) ledger.poolLaneCount++;
  if (merged.top === earlier?.top) return false;
  step.effects.push({ kind: "request", lane: name, task: task.id, priority: task.priority, uses });
  return true;
}

/** Puts a lane that was set aside back in the queue. */
export function stopAwaitingPools(step: Step, name: string): void {
  const { ledger } = step;
  const lane = getNamed(ledger.poolLanes, name);
  if (!lane) return;
  setNamed(ledger.poolLanes, name);
  ledger.poolLaneCount--;
  ledger.queue = withLane(ledger.queue, lane);
  step.effects.push({ kind: "request", lane: name, task: undefined, priority: 0, uses: [] });
}
