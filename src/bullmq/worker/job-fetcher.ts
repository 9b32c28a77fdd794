import { setImmediate as nextTurn } from "node:timers/promises";
import type { Job } from "bullmq";
import { defer } from "../../internal.js";
import type { RedisClient } from "../redis/client.js";
import { ignore } from "../redis/errors.js";
import type { Keys } from "../redis/keys.js";
import { BullmqWorker } from "./bullmq-worker.js";
import type { Slots } from "./slots.js";
import type { WorkerSettings } from "./worker-options.js";

const MAX_BATCH_SIZE = 128;
/** The batch size doubles for as long as every fetch finds a job. From here on, the next likely will. */
const PREFETCH_FROM_SIZE = 8;
const MAX_SLOT_WAIT_MS = 25;
const COMPLETE_WITHIN_MS = 20;
const MAX_SLEEP_MS = 1000;
/** Workers and the coordinator end this delay. It runs out only if all of them are gone. */
const OFFER_DELAY_MS = 30_000;

/** What becomes of a job in BullMQ. With an error it stays there, as failed. */
export type JobDisposition = "complete" | "return" | "offered" | Error;

/** What a fetcher needs of its worker. */
export interface JobFetcherPort {
  readonly id: string;
  readonly client: RedisClient;
  readonly keys: Keys;
  readonly slots: Slots;
  /** False for a while after a permanent error. */
  readonly isServing: boolean;
  /** Whether the queue has a global concurrency or rate limit. */
  readonly hasGlobalLimit: boolean;
  serve(job: Job): Promise<JobDisposition>;
  /** Hands back the jobs that still wait for their first slot. */
  requeueSlotless(): void;
}

/** Takes jobs from BullMQ, whose own loop cannot be told that a body has lent its slot. */
export class JobFetcher {
  #started: BullmqWorker | undefined;
  /** The jobs that are being served, each as it was last fetched. */
  readonly #locked = new Map<string, Job>();
  readonly #processing = new Set<Promise<void>>();
  /** Jobs whose runs have their outcomes. Completing one can fetch the next, in the same call. */
  readonly #ended: Job[] = [];
  /** The jobs that other workers could not serve, oldest first. */
  readonly #offers = new Set<string>();
  readonly #firstFetch = defer<void>();
  #completeTimer: NodeJS.Timeout | undefined;
  #slotTimer: NodeJS.Timeout | undefined;
  #isIdle = false;
  #isTakingOffers = false;
  #stopped = false;

  constructor(
    private readonly port: JobFetcherPort,
    private readonly settings: WorkerSettings,
  ) {}

  /** Only a fetcher that has started has jobs, and so a use for it. */
  get #bullmq(): BullmqWorker {
    return this.#started as BullmqWorker;
  }

  get lockedJobs(): Iterable<string> {
    return this.#locked.keys();
  }

  /**
   * Resolves when a fetch has worked. Call it once Redis has answered: BullMQ opens a connection of its
   * own, and version 5 leaves a rejection unhandled if that is closed before it has connected.
   */
  async start(): Promise<void> {
    if (this.#stopped) return;
    const { client, keys, id } = this.port;
    this.#started = new BullmqWorker(client, keys, id, this.settings);
    await this.#bullmq.startStalledCheck();
    void this.#loop();
    await this.#firstFetch.promise;
  }

  /** Offers a job to the other workers. Resolves to false if all of them have declined it. */
  async offer(job: string): Promise<boolean> {
    const { client, keys, id } = this.port;
    const args = [keys.bullmq, job, id, keys.inbox, OFFER_DELAY_MS];
    return (await client.runScript("OFFER_JOB", [keys.workers], args).catch(ignore)) === 1;
  }

  onOffer(job: string): void {
    this.#offers.add(job);
    void this.#takeOffersWhileIdle();
  }

  /** Takes no more jobs, and resolves when those that it has are processed. */
  async stop(): Promise<void> {
    this.#stopped = true;
    while (this.#processing.size > 0) await Promise.all(this.#processing);
    await this.#completeAll();
  }

  async close(): Promise<void> {
    clearTimeout(this.#completeTimer);
    clearTimeout(this.#slotTimer);
    await this.#started?.close();
  }

  async #loop(): Promise<void> {
    const { port } = this;
    const { client, slots } = port;
    for (let batchSize = 1; !this.#stopped; ) {
      const count = Math.min(batchSize, slots.free + this.#prefetch(batchSize) - slots.waiting);
      if (!port.isServing) await client.sleep(MAX_SLEEP_MS);
      else if (count <= 0) await slots.whenReleased();
      else {
        if (count > 1) client.corkWrites();
        const fetches = Array.from({ length: count }, () => this.#fetch(batchSize === 1));
        const isFull = (await Promise.all(fetches)).every(Boolean);
        batchSize = isFull ? Math.min(batchSize * 2, MAX_BATCH_SIZE) : 1;
        if (!isFull) await this.#pause();
      }
    }
  }

  /**
   * While bodies end at once it fetches one job ahead for each slot, so that a fetch shares its round
   * trip with the claims before it. Under a global limit, such a job would use up another's turn.
   */
  #prefetch(batchSize: number): number {
    const { slots, hasGlobalLimit } = this.port;
    const isWorthIt = slots.lastBodyWasBrief && batchSize >= PREFETCH_FROM_SIZE;
    return isWorthIt && !hasGlobalLimit ? this.settings.concurrency : 0;
  }

  /** After an empty fetch the event loop always turns, whatever the reason was. */
  #pause(): Promise<void> {
    const ms = Math.min(this.#bullmq.rateLimitedFor, MAX_SLEEP_MS);
    return ms > 0 ? this.port.client.sleep(ms) : nextTurn();
  }

  /** The loop cannot take them while it waits for BullMQ to announce a job. */
  async #takeOffersWhileIdle(): Promise<void> {
    const { slots } = this.port;
    if (this.#isTakingOffers) return;
    this.#isTakingOffers = true;
    while (this.#isIdle && !this.#stopped && this.#offers.size > 0 && slots.free > 0) {
      await this.#fetch(false);
    }
    this.#isTakingOffers = false;
  }

  /** Resolves to whether it found a job. The client has reported any error. */
  async #fetch(mayBlock: boolean): Promise<boolean> {
    const job = await this.#nextJob(mayBlock).catch(ignore);
    if (!job) return false;
    const { port } = this;
    const id = job.id as string;
    const isKnown = this.#locked.has(id);
    this.#locked.set(id, job);
    if (!isKnown) {
      const processing = this.#process(id).then(() => void this.#processing.delete(processing));
      this.#processing.add(processing);
    }
    if (port.slots.waiting > 0) {
      this.#slotTimer ??= setTimeout(() => port.requeueSlotless(), MAX_SLOT_WAIT_MS).unref();
      this.#slotTimer.refresh();
    }
    return true;
  }

  async #nextJob(mayBlock: boolean): Promise<Job | undefined> {
    const hasOffers = this.#offers.size > 0;
    if (hasOffers) await this.#acceptOffer();
    // The oldest first, since Redis searches its list of active jobs from that end.
    const ended = this.#ended.shift();
    if (ended) return this.#bullmq.complete(ended, true);
    const block = mayBlock && !hasOffers;
    if (block) this.#isIdle = true;
    try {
      const job = await this.#bullmq.fetch(block);
      this.#firstFetch.resolve();
      return job;
    } finally {
      if (block) this.#isIdle = false;
    }
  }

  async #acceptOffer(): Promise<void> {
    const { client, keys } = this.port;
    for (const job of this.#offers) {
      this.#offers.delete(job);
      if (await client.runScript("ACCEPT_OFFER", [], [keys.bullmq, job])) return;
    }
  }

  async #completeAll(): Promise<void> {
    clearTimeout(this.#completeTimer);
    this.#completeTimer = undefined;
    const jobs = this.#ended.splice(0);
    await Promise.all(jobs.map((job) => this.#bullmq.complete(job, false)));
    if (jobs.length > 0 && this.port.hasGlobalLimit) await this.#bullmq.wakeIdleWorker();
  }

  /** A job comes again if its lock ran out during an outage. Its body is then left to finish. */
  async #process(id: string): Promise<void> {
    let job: Job;
    let disposition: JobDisposition;
    do {
      job = this.#locked.get(id) as Job;
      disposition = this.#stopped ? "return" : await this.port.serve(job);
    } while (this.#locked.get(id) !== job);
    this.#locked.delete(id);
    if (disposition === "complete") {
      this.#ended.push(job);
      if (this.port.hasGlobalLimit) await this.#completeAll();
      else this.#completeTimer ??= setTimeout(() => this.#completeAll(), COMPLETE_WITHIN_MS);
    } else if (disposition === "return") await this.#bullmq.handBack(job);
    else if (disposition !== "offered") await this.#bullmq.fail(job, disposition);
    if (this.#offers.size > 0) void this.#takeOffersWhileIdle();
  }
}
