import type { Holder, PoolRequest } from "./bucket.js";
import { type Bucket, requestBefore } from "./bucket.js";

// A request waits in the queue of one bucket that it lacks, and there holds back those behind it.
// So a large request is never starved by small ones, and keeps nobody from the buckets that it has
// room in.

/**
 * After this many misses a request queues in all its buckets, since they keep coming free in turn.
 */
const MAX_MISSES = 16;

/** The buckets in which something has changed, of all pools: a request may want several. */
const changed = new Set<Bucket>();
let isScheduled = false;
let isGranting = false;

/** Has a bucket's queue served a microtask later, when no chart is in a transition. */
export function serveSoon(bucket: Bucket): void {
  changed.add(bucket);
  if (isScheduled) return;
  isScheduled = true;
  void Promise.resolve().then(() => {
    isScheduled = false;
    serveNow();
  });
}

export function submit(request: PoolRequest): void {
  for (const bucket of request.amounts.keys()) bucket.want(request, true);
  const [first] = request.amounts.keys();
  queueOnly(request, obstacleOf(request) ?? (first as Bucket));
}

/**
 * Has the buckets served in which requests wait that also want this one, as when it is put on hold.
 */
export function serveAround(bucket: Bucket): void {
  serveSoon(bucket);
  for (const request of bucket.wantedBy) for (const other of request.queuedIn) serveSoon(other);
}

export function withdraw(request: PoolRequest): void {
  if (request.isOver) return;
  request.isOver = true;
  for (const bucket of request.amounts.keys()) {
    bucket.leave(request);
    bucket.want(request, false);
    serveSoon(bucket);
  }
}

/** Offers a request its units, whatever its place in the queues. All must be free. */
export function grant(request: PoolRequest): void {
  const holder = request.requester.offer(request);
  withdraw(request);
  for (const [bucket, amount] of holder?.amounts ?? []) {
    bucket.add(amount);
    if (bucket.pool.per === undefined) bucket.holders.add(holder as Holder);
  }
}

function queueOnly(request: PoolRequest, bucket: Bucket): void {
  for (const other of request.queuedIn) {
    if (other === bucket) continue;
    other.leave(request);
    serveSoon(other);
  }
  bucket.join(request);
  serveSoon(bucket);
}

/** A bucket that no release would open to a request: it is on hold, or its limit is too low. */
function closedTo({ amounts }: PoolRequest): Bucket | undefined {
  for (const [bucket, amount] of amounts) if (bucket.isHeld || amount > bucket.limit) return bucket;
  return undefined;
}

/** A bucket that has no room for a request, or in which another is ahead of it. */
function obstacleOf(request: PoolRequest): Bucket | undefined {
  const closed = closedTo(request);
  if (closed) return closed;
  for (const bucket of request.amounts.keys()) {
    const { first } = bucket;
    if (!bucket.fits(request) || (first && requestBefore(first, request))) return bucket;
  }
  return undefined;
}

/** Deals with the first request of a bucket, and returns whether the next may have a turn. */
function serveFirst(bucket: Bucket): boolean {
  const request = bucket.first;
  if (!request || bucket.isHeld) return false;
  const closed = closedTo(request);
  if (closed) {
    queueOnly(request, closed);
    return true;
  }
  if (!bucket.fits(request)) return false;
  const obstacle = obstacleOf(request);
  if (!obstacle) {
    grant(request);
    return true;
  }
  if (++request.misses <= MAX_MISSES) {
    queueOnly(request, obstacle);
    return true;
  }
  for (const each of request.amounts.keys()) each.join(request);
  return false;
}

export function serveNow(): void {
  if (isGranting) return;
  isGranting = true;
  const served = new Set<Bucket>();
  try {
    // Grants change more buckets, which this loop meets too.
    for (const bucket of changed) {
      changed.delete(bucket);
      served.add(bucket);
      while (serveFirst(bucket));
    }
  } finally {
    isGranting = false;
  }
  for (const bucket of served) bucket.pool.dropIfIdle(bucket);
}
