import { Job, Worker } from "bullmq";
import { randomId } from "../ids.js";
import type { RedisClient } from "../redis-client.js";
import type { Slots } from "./slots.js";
import type { WorkerSettings } from "./worker-options.js";

const MAX_BATCH_SIZE = 128;
/** The batch size doubles for as long as every fetch finds a job. From here on, the next likely will. */
const PREFETCH_FROM_SIZE = 8;
const PREFETCH_HOLD_MS = 25;
const COMPLETE_WITHIN_MS = 20;

const ignore = (): void => {};

/** What becomes of a job in BullMQ. One that is refused stays there, as failed. */
export type JobDisposition = "complete" | "return" | Error;

/**
 * Takes jobs from BullMQ, and keeps their locks. It fetches them itself, because BullMQ's own loop
 * cannot be told that a body has lent its slot. If a move of a job fails, the job stalls and comes
 * to a worker again, which asks its run what is left to do.
 */
export class JobFetcher {
  readonly #worker: Worker;
  readonly #token = randomId();
  /** The latest lock on each job that is being served. */
  readonly #locked = new Map<string, Job>();
  readonly #processing = new Set<Promise<void>>();
  /** Jobs whose runs have their outcomes. Completing one can fetch the next, in the same call. */
  readonly #ended: Job[] = [];
  #completeTimer: ReturnType<typeof setTimeout> | undefined;
  #prefetchTimer: NodeJS.Timeout | undefined;
  #fetches = 0;
  #stopped = false;

  constructor(
    private readonly client: RedisClient,
    queue: string,
    private readonly settings: WorkerSettings,
    private readonly serve: (job: Job) => Promise<JobDisposition>,
  ) {
    const { lockDuration, stalledInterval } = settings;
    this.#worker = new Worker(queue, null, {
      connection: client.redis,
      lockDuration,
      stalledInterval,
      // Crashes are counted when the job is served, where its run can be told.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      removeOnComplete: { count: 0 },
    });
    // The client reports the same outages.
    this.#worker.on("error", ignore);
  }

  /**
   * While bodies end at once it fetches one job ahead for each slot, so that a fetch shares its round
   * trip with the claims before it. `onPrefetchExpired` is to hand back those that got no slot after all.
   */
  async start(slots: Slots, onPrefetchExpired: () => void): Promise<void> {
    await this.client.retryForever(() => this.#worker.startStalledCheckTimer());
    for (let batchSize = 1; !this.#stopped; ) {
      const ahead =
        slots.lastBodyWasBrief && batchSize >= PREFETCH_FROM_SIZE ? this.settings.concurrency : 0;
      const count = Math.min(batchSize, slots.free + ahead - slots.waiting);
      if (count <= 0) {
        await slots.whenReleased();
        continue;
      }
      if (count > 1 || ahead > 0) this.client.corkWrites();
      const found = await Promise.all(
        Array.from({ length: count }, () => this.#fetch(batchSize === 1)),
      );
      if (ahead > 0) {
        this.#prefetchTimer ??= setTimeout(onPrefetchExpired, PREFETCH_HOLD_MS).unref();
        this.#prefetchTimer.refresh();
      }
      batchSize = found.every(Boolean) ? Math.min(batchSize * 2, MAX_BATCH_SIZE) : 1;
    }
  }

  async renewLocks(): Promise<void> {
    if (this.#locked.size === 0) return;
    const tokens = [...this.#locked.values()].map((job) => job.token as string);
    const { lockDuration } = this.settings;
    await this.#worker.extendJobLocks([...this.#locked.keys()], tokens, lockDuration).catch(ignore);
  }

  /** Takes no more jobs, and resolves when those that it has are processed. */
  async stop(): Promise<void> {
    this.#stopped = true;
    while (this.#processing.size > 0) await Promise.all(this.#processing);
    await this.#completeAll();
  }

  close(): Promise<void> {
    clearTimeout(this.#completeTimer);
    clearTimeout(this.#prefetchTimer);
    return this.#worker.close(true);
  }

  async #fetch(block: boolean): Promise<boolean> {
    // The oldest first, since Redis searches its list of active jobs from that end.
    const ended = this.#ended.shift();
    const job = await (ended ? this.#completeAndFetch(ended) : this.#next(block));
    if (!job) return false;
    const id = job.id as string;
    const isKnown = this.#locked.has(id);
    this.#locked.set(id, job);
    if (!isKnown) {
      const processing = this.#process(id).then(() => void this.#processing.delete(processing));
      this.#processing.add(processing);
    }
    return true;
  }

  #next(block: boolean): Promise<Job | undefined> {
    const token = `${this.#token}:${++this.#fetches}`;
    return this.client.retryForever(() => this.#worker.getNextJob(token, { block }));
  }

  async #completeAndFetch(ended: Job): Promise<Job | undefined> {
    const token = ended.token as string;
    const [json, id] = (await ended.moveToCompleted(null, token, true).catch(ignore)) || [];
    return json ? Object.assign(Job.fromJSON(this.#worker, json, id), { token }) : undefined;
  }

  async #completeAll(): Promise<void> {
    clearTimeout(this.#completeTimer);
    this.#completeTimer = undefined;
    const complete = (job: Job): Promise<unknown> =>
      job.moveToCompleted(null, job.token as string, false);
    await Promise.allSettled(this.#ended.splice(0).map(complete));
  }

  /** A job comes again if its lock ran out during an outage. Its body is then left to finish. */
  async #process(id: string): Promise<void> {
    let job: Job;
    let disposition: JobDisposition;
    do {
      job = this.#locked.get(id) as Job;
      disposition = this.#stopped ? "return" : await this.serve(job);
    } while (this.#locked.get(id) !== job);
    this.#locked.delete(id);
    const token = job.token as string;
    if (disposition === "complete") {
      this.#ended.push(job);
      this.#completeTimer ??= setTimeout(() => this.#completeAll(), COMPLETE_WITHIN_MS);
    } else if (disposition === "return") await job.moveToWait(token).catch(ignore);
    else await job.moveToFailed(disposition, token, false).catch(ignore);
  }
}
