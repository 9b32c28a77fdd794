import { Job, Worker } from "bullmq";
import { redisBackend } from "../redis/backend.js";
import type { RedisClient } from "../redis/client.js";
import { ignore } from "../redis/errors.js";
import type { Keys } from "../redis/keys.js";
import type { WorkerSettings } from "./worker-options.js";

/** BullMQ's `Worker`, without its loop. Every lock that it takes has the worker's id as its token. */
export class BullmqWorker {
  /** How long the queue's rate limit held jobs back at the latest fetch. */
  rateLimitedFor = 0;
  readonly #worker: Worker;

  constructor(
    private readonly client: RedisClient,
    private readonly keys: Keys,
    private readonly token: string,
    { lockDuration, stalledInterval }: WorkerSettings,
  ) {
    const options = {
      ...client.bullmqOptions(keys),
      lockDuration,
      stalledInterval,
      // In seconds. Nothing wakes an idle worker when a global limit is raised or removed.
      drainDelay: 1,
      // Crashes are counted when the job is served, where its run can be told.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      removeOnComplete: { count: 0 },
    };
    this.#worker = new Worker(keys.queue, null, options, redisBackend);
    this.#worker.on("error", client.reportIfPermanent);
  }

  async startStalledCheck(): Promise<void> {
    await this.client.retry(() => this.#worker.startStalledCheckTimer());
  }

  async fetch(block: boolean): Promise<Job | undefined> {
    const job = await this.client.retry(() => this.#worker.getNextJob(this.token, { block }));
    // Until the wall clock passes this private field, `getNextJob` returns at once without asking
    // Redis. It is cleared so that a step of that clock cannot lengthen the wait.
    const state = this.#worker as unknown as { limitUntil: number };
    this.rateLimitedFor = state.limitUntil ? Math.max(1, state.limitUntil - Date.now()) : 0;
    state.limitUntil = 0;
    return job;
  }

  // If one of the moves below fails, the job stalls and comes to a worker again, which asks its
  // run what is left to do.

  /** With `fetchNext`, it fetches the next job in the same call. */
  async complete(job: Job, fetchNext: boolean): Promise<Job | undefined> {
    const moved = job.moveToCompleted(null, this.token, fetchNext);
    const [json, id] = (await moved.catch(this.client.reportIfPermanent)) || [];
    return json ? Job.fromJSON(this.#worker, json, id) : undefined;
  }

  async fail(job: Job, error: Error): Promise<void> {
    await job.moveToFailed(error, this.token, false).catch(this.client.reportIfPermanent);
  }

  async handBack(job: Job): Promise<void> {
    await job.moveToWait(this.token).catch(this.client.reportIfPermanent);
    await this.wakeIdleWorker();
  }

  async wakeIdleWorker(): Promise<void> {
    await this.client.runScript("WAKE_WORKER", [], [this.keys.bullmq]).catch(ignore);
  }

  close(): Promise<void> {
    return this.#worker.close(true);
  }
}
