import { Job, Worker } from "bullmq";
import { randomId } from "../ids.js";
import type { Link } from "../link.js";
import type { Slots } from "./slots.js";
import type { WorkerSettings } from "./worker-options.js";

const WIDEST_FETCH = 128;
/** The width doubles for as long as every fetch finds a job. From here on, the next likely will. */
const BACKLOG_WIDTH = 8;
const AHEAD_FOR_MS = 25;
const COMPLETE_WITHIN_MS = 20;

const ignore = (): void => {};

/** What becomes of a job in BullMQ. One that is refused stays there, as failed. */
export type Fate = "complete" | "return" | Error;

/**
 * Takes jobs from BullMQ, and keeps their locks. It fetches them itself, because BullMQ's own loop
 * cannot be told that a body has lent its slot. If a move of a job fails, the job stalls and comes
 * to a worker again, which asks its run what is left to do.
 */
export class Intake {
  readonly #worker: Worker;
  readonly #token = randomId();
  /** The latest lock on each job that is being served. */
  readonly #held = new Map<string, Job>();
  readonly #serving = new Set<Promise<void>>();
  /** Jobs whose runs have their endings. Completing one can fetch the next, in the same call. */
  readonly #ended: Job[] = [];
  #completing: ReturnType<typeof setTimeout> | undefined;
  #surplus: NodeJS.Timeout | undefined;
  #fetches = 0;
  #stopped = false;

  constructor(
    private readonly link: Link,
    queue: string,
    private readonly settings: WorkerSettings,
    private readonly serve: (job: Job) => Promise<Fate>,
  ) {
    const { lockDuration, stalledInterval } = settings;
    this.#worker = new Worker(queue, null, {
      connection: link.redis,
      lockDuration,
      stalledInterval,
      // Crashes are counted when the job is served, where its run can be told.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      removeOnComplete: { count: 0 },
    });
    // The link hears of the same outages.
    this.#worker.on("error", ignore);
  }

  /**
   * While bodies end at once it fetches one job ahead for each slot, so that a fetch shares its round
   * trip with the claims before it. `onSurplus` is to hand back those that got no slot after all.
   */
  async start(slots: Slots, onSurplus: () => void): Promise<void> {
    await this.link.insist(() => this.#worker.startStalledCheckTimer());
    for (let width = 1; !this.#stopped; ) {
      const ahead = slots.isBrisk && width >= BACKLOG_WIDTH ? this.settings.concurrency : 0;
      const count = Math.min(width, slots.free + ahead - slots.waiting);
      if (count <= 0) {
        await slots.vacancy();
        continue;
      }
      if (count > 1 || ahead > 0) this.link.gatherWrites();
      const found = await Promise.all(
        Array.from({ length: count }, () => this.#fetch(width === 1)),
      );
      if (ahead > 0) {
        this.#surplus ??= setTimeout(onSurplus, AHEAD_FOR_MS).unref();
        this.#surplus.refresh();
      }
      width = found.every(Boolean) ? Math.min(width * 2, WIDEST_FETCH) : 1;
    }
  }

  async renewLocks(): Promise<void> {
    if (this.#held.size === 0) return;
    const tokens = [...this.#held.values()].map((job) => job.token as string);
    const { lockDuration } = this.settings;
    await this.#worker.extendJobLocks([...this.#held.keys()], tokens, lockDuration).catch(ignore);
  }

  /** Takes no more jobs, and resolves when those that it has are dealt with. */
  async stop(): Promise<void> {
    this.#stopped = true;
    while (this.#serving.size > 0) await Promise.all(this.#serving);
    await this.#completeAll();
  }

  close(): Promise<void> {
    clearTimeout(this.#completing);
    clearTimeout(this.#surplus);
    return this.#worker.close(true);
  }

  async #fetch(block: boolean): Promise<boolean> {
    // The oldest first, since Redis searches its list of active jobs from that end.
    const ended = this.#ended.shift();
    const job = await (ended ? this.#exchange(ended) : this.#next(block));
    if (!job) return false;
    const id = job.id as string;
    const isKnown = this.#held.has(id);
    this.#held.set(id, job);
    if (!isKnown) {
      const serving = this.#dealWith(id).then(() => void this.#serving.delete(serving));
      this.#serving.add(serving);
    }
    return true;
  }

  #next(block: boolean): Promise<Job | undefined> {
    const token = `${this.#token}:${++this.#fetches}`;
    return this.link.insist(() => this.#worker.getNextJob(token, { block }));
  }

  async #exchange(ended: Job): Promise<Job | undefined> {
    const token = ended.token as string;
    const [json, id] = (await ended.moveToCompleted(null, token, true).catch(ignore)) || [];
    return json ? Object.assign(Job.fromJSON(this.#worker, json, id), { token }) : undefined;
  }

  async #completeAll(): Promise<void> {
    clearTimeout(this.#completing);
    this.#completing = undefined;
    const complete = (job: Job): Promise<unknown> =>
      job.moveToCompleted(null, job.token as string, false);
    await Promise.allSettled(this.#ended.splice(0).map(complete));
  }

  /** A job comes again if its lock ran out during an outage. Its body is then left to finish. */
  async #dealWith(id: string): Promise<void> {
    let job: Job;
    let fate: Fate;
    do {
      job = this.#held.get(id) as Job;
      fate = this.#stopped ? "return" : await this.serve(job);
    } while (this.#held.get(id) !== job);
    this.#held.delete(id);
    const token = job.token as string;
    if (fate === "complete") {
      this.#ended.push(job);
      this.#completing ??= setTimeout(() => this.#completeAll(), COMPLETE_WITHIN_MS);
    } else if (fate === "return") await job.moveToWait(token).catch(ignore);
    else await job.moveToFailed(fate, token, false).catch(ignore);
  }
}
