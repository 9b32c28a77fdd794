import { roundAmount } from "../../../machines/plan/limits/resources.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { steadyTimeOn } from "../../../machines/plan/state/clock.js";
import type { SharedLimit } from "../../../machines/plan/state/spec.js";
import { WindowTimers } from "../limits/window-timers.js";
import type { BucketOwner } from "./bucket.js";
import { Bucket } from "./bucket.js";
import { checkSoon } from "./deadlocks.js";
import { serveAround, serveSoon } from "./granting.js";

const REAL_CLOCK: Clock = {
  setTimeout: (callback, ms) => setTimeout(callback, ms),
  clearTimeout: (id) => clearTimeout(id),
};

/** One pool: its limit, its buckets and its timers. */
export class PoolState implements BucketOwner, SharedLimit {
  ceiling: number;
  used = 0;
  holds = 0;
  readonly timers = new WindowTimers();
  readonly #buckets = new Map<string | undefined, Bucket>();
  /** The limits that single keys have been given. */
  readonly #keyLimits = new Map<string | undefined, number>();
  #requests = 0;
  /** The clock of the run that used it last. */
  #clock: Clock | undefined;
  /**
   * Holds from before any run, which move to the first run's clock if that has a time of its own.
   */
  #earlyHolds: { ms: number; onOver(): void }[] = [];

  constructor(
    public limit: number,
    readonly per: number | undefined,
    readonly keyed: boolean,
  ) {
    this.ceiling = limit;
  }

  bucket(key: string | undefined): Bucket {
    if (!this.#buckets.has(key)) this.#buckets.set(key, new Bucket(this, key));
    return this.#buckets.get(key) as Bucket;
  }

  /** The bucket of a key, without making one. */
  find(key: string | undefined): Bucket {
    return this.#buckets.get(key) ?? new Bucket(this, key);
  }

  useClock(clock: Clock): void {
    this.#clock = clock;
    const holds = this.#earlyHolds.splice(0);
    if (!clock.now || holds.length === 0) return;
    this.timers.clear();
    for (const { ms, onOver } of holds) this.after(clock, ms, onOver);
  }

  after(clock: Clock, ms: number, onOver: () => void): () => void {
    return this.timers.start({ clock, at: steadyTimeOn(clock) + ms, onOver }, ms);
  }

  get waiting(): number {
    const requests = new Set([...this.#buckets.values()].flatMap(({ wantedBy }) => [...wantedBy]));
    const requesters = new Set([...requests].map(({ requester }) => requester));
    return [...requesters].reduce((sum, requester) => sum + requester.countWaiting(requests), 0);
  }

  limitOf(key: string | undefined): number {
    return this.#keyLimits.get(key) ?? this.limit;
  }

  setLimit(limit: number, key: string | undefined): void {
    if (key === undefined) this.limit = limit;
    else this.#keyLimits.set(key, limit);
    this.ceiling = Math.max(this.ceiling, limit);
    for (const bucket of this.#buckets.values()) bucket.rebuildQueue();
    this.#serveAll();
  }

  hold(ms: number, key: string | undefined): void {
    const held = key === undefined ? this : this.bucket(key);
    const hold = {
      ms,
      onOver: (): void => {
        held.holds--;
        this.#earlyHolds = this.#earlyHolds.filter((other) => other !== hold);
        if (held instanceof Bucket) serveSoon(held);
        else this.#serveAll();
      },
    };
    held.holds++;
    if (held instanceof Bucket) serveAround(held);
    else this.#serveAll();
    if (!this.#clock) this.#earlyHolds.push(hold);
    this.after(this.#clock ?? REAL_CLOCK, ms, hold.onOver);
  }

  count(used: number, requests: number): void {
    this.used = roundAmount(this.used + used);
    this.#requests += requests;
    this.timers.keepAlive(this.#requests > 0);
  }

  dropIfIdle(bucket: Bucket): void {
    const isIdle = bucket.used + bucket.wantedBy.size + bucket.holds === 0;
    if (isIdle && this.#buckets.get(bucket.key) === bucket) this.#buckets.delete(bucket.key);
  }

  outline(run: object | undefined): ReturnType<SharedLimit["outline"]> {
    const keys = [...this.#buckets.values()]
      .filter(({ used }) => used > 0)
      .map(({ key = "", used, holders }) => ({
        key,
        used,
        holders: [...holders].flatMap((holder) => (holder.run === run ? [holder.name] : [])),
      }));
    return {
      limit: this.limit,
      used: keys.reduce((most, { used }) => Math.max(most, used), 0),
      holders: keys.flatMap(({ holders }) => holders),
      held: this.holds > 0,
      ...(this.keyed && { keys }),
    };
  }

  #serveAll(): void {
    for (const bucket of this.#buckets.values()) serveAround(bucket);
    checkSoon();
  }
}
