import { type Job, Worker } from "bullmq";
import { randomId } from "../ids.js";
import type { Link } from "../link.js";
import type { Slots } from "./slots.js";
import type { WorkerSettings } from "./worker-options.js";

const WIDEST_FETCH = 128;

const ignore = (): void => {};

/** What becomes of a job in BullMQ. One that is refused stays there, as failed. */
export type Fate = "complete" | "return" | Error;

/**
 * Takes jobs from BullMQ, and keeps their locks. It fetches them itself, because BullMQ's own loop
 * cannot be told that a body has lent its slot.
 */
export class Intake {
  readonly #worker: Worker;
  readonly #token = randomId();
  /** The latest lock on each job that is being served. */
  readonly #held = new Map<string, Job>();
  readonly #serving = new Set<Promise<void>>();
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
    });
    // The link hears of the same outages.
    this.#worker.on("error", ignore);
  }

  async start(slots: Slots): Promise<void> {
    await this.link.insist(() => this.#worker.startStalledCheckTimer());
    for (let width = 1; !this.#stopped; ) {
      const count = Math.min(width, slots.free);
      if (count === 0) {
        await slots.vacancy();
        continue;
      }
      const found = await Promise.all(
        Array.from({ length: count }, () => this.#fetch(width === 1)),
      );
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
  }

  close(): Promise<void> {
    return this.#worker.close(true);
  }

  async #fetch(block: boolean): Promise<boolean> {
    const token = `${this.#token}:${++this.#fetches}`;
    const job = await this.link.insist(() => this.#worker.getNextJob(token, { block }));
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
    try {
      if (fate === "complete") await job.moveToCompleted(null, token, false);
      else if (fate === "return") await job.moveToWait(token);
      else await job.moveToFailed(fate, token, false);
    } catch {
      // The lock is lost, so the job comes to a worker again, who asks its run what is left to do.
    }
  }
}
