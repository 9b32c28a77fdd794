import { roundAmount } from "../../../machines/plan/limits/resources.js";
import type { Before, Heap } from "../../../machines/plan/state/structures/heap.js";
import { heapItems, insert, withoutTop } from "../../../machines/plan/state/structures/heap.js";

/** What a run does when its request can be granted. */
export interface Requester {
  /** Offers it the units, and gives the task that has started with them, if any has. */
  offer(request: PoolRequest): Holder | undefined;
  /** How many of its tasks wait for one of these requests, or stand behind a task that does. */
  countWaiting(requests: ReadonlySet<PoolRequest>): number;
}

/** One task's wish for units of one or more buckets, all at once. */
export interface PoolRequest {
  readonly requester: Requester;
  readonly lane: string;
  readonly task: number;
  /** Names its task and run in an explanation. */
  readonly label: string;
  readonly priority: number;
  /** When its task became ready, among those of all runs. */
  readonly arrival: number;
  readonly amounts: ReadonlyMap<Bucket, number>;
  /** The buckets in whose queues it stands. */
  readonly queuedIn: Set<Bucket>;
  /** How often one of its buckets had room while another had none. */
  misses: number;
  isOver: boolean;
}

/** A task that has been granted its request. */
export interface Holder {
  readonly run: object;
  readonly task: number;
  readonly name: string;
  /** Names its run in an explanation. */
  readonly label: string;
  readonly amounts: ReadonlyMap<Bucket, number>;
}

/** What a bucket needs of its pool. */
export interface BucketOwner {
  limitOf(key: string | undefined): number;
  readonly per: number | undefined;
  /** How many holds are on for all keys. */
  readonly holds: number;
  count(used: number, requests: number): void;
  dropIfIdle(bucket: Bucket): void;
}

export const requestBefore: Before<PoolRequest> = (a, b) =>
  a.priority === b.priority ? a.arrival < b.arrival : a.priority > b.priority;

/** The units of a pool, or of one key of it, and the requests that wait for them. */
export class Bucket {
  used = 0;
  holds = 0;
  /** The requests that want it, wherever they are queued. */
  readonly wantedBy = new Set<PoolRequest>();
  readonly holders = new Set<Holder>();
  #queue: Heap<PoolRequest>;
  #entries = 0;
  /** Requests that want more than the limit, and so must not stand in the way of others. */
  readonly #oversized = new Set<PoolRequest>();

  constructor(
    readonly pool: BucketOwner,
    readonly key: string | undefined,
  ) {}

  get limit(): number {
    return this.pool.limitOf(this.key);
  }

  get isHeld(): boolean {
    return this.holds + this.pool.holds > 0;
  }

  get free(): number {
    return roundAmount(this.limit - this.used);
  }

  /** The first request in its queue. */
  get first(): PoolRequest | undefined {
    for (let top = this.#queue?.top; top; top = this.#queue?.top) {
      const isOversized = (top.amounts.get(this) as number) > this.limit;
      if (top.queuedIn.has(this) && !isOversized) return top;
      if (top.queuedIn.has(this)) this.#oversized.add(top);
      this.#queue = withoutTop(this.#queue, requestBefore);
      this.#entries--;
    }
    return undefined;
  }

  fits(request: PoolRequest): boolean {
    return !this.isHeld && (request.amounts.get(this) as number) <= this.free;
  }

  join(request: PoolRequest): void {
    if (request.queuedIn.has(this)) return;
    request.queuedIn.add(this);
    // Requests that have left are dropped as they reach the front, which behind a long wait is
    // late.
    if (++this.#entries > 64 + 4 * this.wantedBy.size) this.rebuildQueue();
    this.#queue = insert(this.#queue, request, requestBefore);
  }

  leave(request: PoolRequest): void {
    request.queuedIn.delete(this);
    this.#oversized.delete(request);
  }

  /** Drops the requests that have left, and takes back those that a new limit may allow. */
  rebuildQueue(): void {
    const queued = [...new Set([...heapItems(this.#queue), ...this.#oversized])].filter((it) =>
      it.queuedIn.has(this),
    );
    this.#oversized.clear();
    this.#entries = queued.length;
    this.#queue = queued.reduce<Heap<PoolRequest>>(
      (heap, it) => insert(heap, it, requestBefore),
      undefined,
    );
  }

  want(request: PoolRequest, isWanted: boolean): void {
    if (isWanted) this.wantedBy.add(request);
    else this.wantedBy.delete(request);
    this.pool.count(0, isWanted ? 1 : -1);
  }

  add(used: number): void {
    this.used = roundAmount(this.used + used);
    this.pool.count(used, 0);
  }
}
