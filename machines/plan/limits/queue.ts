import { type Ledger, taskAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import {
  type Before,
  type Heap,
  heapItems,
  insert,
  merge,
  withoutTop,
} from "../state/structures/heap.js";
import { getNamed, withNamed } from "../state/structures/name-index.js";
import { itemsOf } from "../state/structures/table.js";
import type { Lane } from "./record.js";
import { editLimits, QueueEntry } from "./record.js";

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
  if (!ledger.limits || ledger.limits.staleEntries < FEW_ENTRIES + ledger.unsettled) return;
  editLimits(ledger).staleEntries = 0;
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
    editLimits(ledger).resumeQueue = insert(ledger.limits?.resumeQueue, entry, entryBefore);
  else ledger.queue = withLane(ledger.queue, insert(undefined, entry, entryBefore));
}

/** Takes the first entry of the bodies that wait for a slot, unless a new task is more urgent. */
export function takeResuming(
  ledger: Ledger,
  rival: QueueEntry | undefined,
): QueueEntry | undefined {
  const queue = ledger.limits?.resumeQueue;
  if (!queue || (rival && rival.priority > queue.top.priority)) return undefined;
  editLimits(ledger).resumeQueue = withoutTop(queue, entryBefore);
  return queue.top;
}

/** The lane of this name, if it is set aside for its pools. */
export const poolLaneOf = ({ limits }: Ledger, name: string): Lane | undefined =>
  limits && getNamed(limits.poolLanes, name);

export function dequeue(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const { lane, poolUses } = task.links;
  if (!task.queueEntry) return;
  // The pools were asked for this task, so the next in its lane must ask for itself.
  if (poolUses && poolLaneOf(ledger, lane)?.top === task.queueEntry) stopAwaitingPools(step, lane);
  editLimits(ledger).staleEntries++;
  task.queueEntry = undefined;
}

/**
 * Sets a lane aside until its pools make an offer, and asks them for its first task. A waiting task
 * holds nothing, and a lane has one request however long it is. Returns whether it asked anew.
 */
export function awaitPools(step: Step, task: TaskRow, lane: Lane): boolean {
  const { ledger } = step;
  const { lane: name, poolUses: uses = [] } = task.links;
  const earlier = poolLaneOf(ledger, name);
  const merged = merge(earlier, lane, entryBefore) as Lane;
  const limits = editLimits(ledger);
  limits.poolLanes = withNamed(limits.poolLanes, name, merged);
  if (!earlier) limits.poolLaneCount++;
  if (merged.top === earlier?.top) return false;
  step.effects.push({ kind: "request", lane: name, task: task.id, priority: task.priority, uses });
  return true;
}

/** Puts a lane that was set aside back in the queue. */
export function stopAwaitingPools(step: Step, name: string): void {
  const { ledger } = step;
  const lane = poolLaneOf(ledger, name);
  if (!lane) return;
  const limits = editLimits(ledger);
  limits.poolLanes = withNamed(limits.poolLanes, name);
  limits.poolLaneCount--;
  ledger.queue = withLane(ledger.queue, lane);
  step.effects.push({ kind: "request", lane: name, task: undefined, priority: 0, uses: [] });
}
