import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type LockOptions, lostError } from "../record-store.js";
import type { Table } from "./table.js";

const FIRST_POLL_DELAY = 10;
const LAST_POLL_DELAY = 250;
const RENEWALS_PER_LEASE = 4;

/** One owner's hold on a key. It counts for as long as the key's head has its token, even if expired. */
export interface Lease {
  readonly key: string;
  readonly id: Buffer;
  readonly token: string;
  /** The head's version when the key was taken. */
  readonly version: number;
  readonly lost: AbortController;
}

/** An index cannot hold a long key, and UTF-8 cannot hold a lone surrogate. */
export const idOf = (key: string): Buffer => createHash("sha256").update(key, "utf16le").digest();

export const TAKEN_OVER = "its lease ran out and another owner took it, or its rows were deleted";

/** Takes and frees the leases of one store, and renews all that it holds with one statement. */
export class Leases {
  readonly #held = new Set<Lease>();
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly table: Table,
    private readonly duration: number,
  ) {}

  async take(key: string, { wait, signal }: LockOptions): Promise<Lease | undefined> {
    const [id, token] = [idOf(key), randomUUID()];
    const values = [id, token, Buffer.from(key, "utf16le"), this.duration];
    let isWaiting = false;
    for (let delay = FIRST_POLL_DELAY; ; delay = Math.min(2 * delay, LAST_POLL_DELAY)) {
      if (wait) signal?.throwIfAborted();
      try {
        const [head] = await this.table.query<{ version: string }>("take", values);
        if (head) return this.#hold({ key, id, token, version: Number(head.version) });
        if (!wait) return undefined;
        isWaiting = true;
      } catch (error) {
        // Only a wait for another owner goes on through an outage.
        if (!isWaiting || !this.table.mayRecover(error)) throw error;
      }
      await sleep(delay, undefined, { signal }).catch(() => {});
    }
  }

  /** If this fails, the lease runs out by itself. */
  async free(lease: Lease): Promise<void> {
    this.#forget(lease);
    await this.table.query("free", [lease.id, lease.token]).catch((error) => {
      if (!lease.lost.signal.aborted) throw error;
    });
  }

  /** Tells the owner that its key is lost, unless it has freed it. */
  lose(lease: Lease, why: string): void {
    if (this.#forget(lease)) lease.lost.abort(lostError(lease.key, why));
  }

  #hold(taken: Omit<Lease, "lost">): Lease {
    const lease = { ...taken, lost: new AbortController() };
    this.#held.add(lease);
    const interval = Math.ceil(this.duration / RENEWALS_PER_LEASE);
    this.#timer ??= setInterval(() => void this.#renew(), interval).unref();
    return lease;
  }

  #forget(lease: Lease): boolean {
    const wasHeld = this.#held.delete(lease);
    if (this.#held.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
    return wasHeld;
  }

  /** A renewal does not wait for the one before, whose connection may have died with no event. */
  async #renew(): Promise<void> {
    const leases = [...this.#held];
    const values = [leases.map((it) => it.id), leases.map((it) => it.token), this.duration];
    try {
      const rows = await this.table.queryOnce<{ token: string }>("renew", values, this.duration);
      const renewed = new Set(rows.map((row) => row.token));
      for (const lease of leases) if (!renewed.has(lease.token)) this.lose(lease, TAKEN_OVER);
    } catch {
      // After an outage, a key that nobody else has taken is still this owner's.
      if (!this.table.isPoolEnded) return;
      for (const lease of leases) this.lose(lease, "its pool was ended while it was open");
    }
  }
}
