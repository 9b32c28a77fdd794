import { type Ledger, resourceAt } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import { type Heap, merge, withoutTop } from "../state/structures/heap.js";
import { oldestFirst } from "../state/structures/list.js";
import { dropIfIdle } from "./keys.js";
import { entryBefore, laneBefore, withLane } from "./queue.js";
import type { Lane, QueueEntry } from "./record.js";
import { editLimits } from "./record.js";
import { freeOf, scheduleRecheck } from "./resources.js";

/**
 * How many lanes that cannot start stay in the queue, and are tried of each resource's parked ones.
 */
const LOOKAHEAD = 16;

/**
 * The lanes in start order, for one pass. Lanes that cannot start are parked on the resource that
 * stops them, and come back one at a time while it has room. So a pass costs the same however many
 * different amounts are waiting.
 */
export class Lanes {
  /** One use of each resource that had both room and parked lanes. */
  readonly rechecked: Use[];
  readonly #ledger: Ledger;
  readonly #origins = new Map<Lane, number>();
  readonly #misses = new Map<number, number>();
  readonly #passedOver = new Map<string, { lane: Heap<QueueEntry>; use: Use; alone: boolean }>();
  #queue: Heap<Lane>;
  /** The resource that the lane last taken was parked on. */
  #origin: number | undefined;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
    this.#queue = ledger.queue;
    this.rechecked = oldestFirst(ledger.limits?.resourcesToRecheck).map((resource) => ({
      resource,
      amount: 0,
    }));
    for (const { resource } of this.rechecked) this.#unpark(resource);
  }

  peek(): Lane | undefined {
    if (this.#origin !== undefined) this.#unpark(this.#origin);
    this.#origin = undefined;
    return this.#queue?.top;
  }

  take(lane: Lane): void {
    this.#queue = withoutTop(this.#queue, laneBefore);
    this.#origin = this.#origins.get(lane);
  }

  /** Puts back the rest of a lane whose first entry has been used, or was stale. */
  shift(lane: Lane): void {
    this.#queue = withLane(this.#queue, withoutTop(lane, entryBefore));
  }

  /** Joins a lane to one of its kind that has already been passed over, if there is one. */
  join(task: TaskRow, lane: Lane): boolean {
    const earlier = this.#passedOver.get(task.links.lane);
    if (earlier) earlier.lane = merge(earlier.lane, lane, entryBefore);
    return !!earlier;
  }

  passOver({ links }: TaskRow, lane: Lane, use: Use): void {
    this.#passedOver.set(links.lane, { lane, use, alone: links.uses.length === 1 });
    // The plain order starts whatever fits, so it tries every lane.
    if (this.#origin !== use.resource || this.#ledger.constants.plan.order === "plain") return;
    this.#misses.set(use.resource, (this.#misses.get(use.resource) ?? 0) + 1);
  }

  /** Writes the queue and the parked lanes back to the ledger. */
  finish(): void {
    const ledger = this.#ledger;
    if (this.rechecked.length > 0) editLimits(ledger).resourcesToRecheck = undefined;
    for (const { resource } of this.rechecked) resourceAt(ledger, resource).needsRecheck = false;
    let kept = 0;
    for (const { lane, use, alone } of this.#passedOver.values()) {
      const resource = resourceAt(ledger, use.resource);
      // A lane that wants just one resource, of which none is free, has nothing to reserve.
      const idle = alone && freeOf(resource) === 0;
      if (!idle && kept++ < LOOKAHEAD) this.#queue = withLane(this.#queue, lane);
      else {
        resource.parked = withLane(resource.parked, lane);
        scheduleRecheck(ledger, use.resource);
      }
    }
    for (const { resource } of this.rechecked) {
      scheduleRecheck(ledger, resource);
      dropIfIdle(ledger, resource);
    }
    ledger.queue = this.#queue;
  }

  #unpark(id: number): void {
    const resource = resourceAt(this.#ledger, id);
    const lane = resource.parked?.top;
    if (!lane || freeOf(resource) <= 0 || this.#misses.get(id) === LOOKAHEAD) return;
    resource.parked = withoutTop(resource.parked, laneBefore);
    this.#queue = withLane(this.#queue, lane);
    this.#origins.set(lane, id);
  }
}
