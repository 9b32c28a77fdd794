import { Queue } from "bullmq";
import type { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import { randomId } from "../ids.js";
import type { JobData, LogLine } from "../messages.js";
import { redisBackend } from "../redis/backend.js";
import { RedisClient } from "../redis/client.js";
import { ignore } from "../redis/errors.js";
import { Keys } from "../redis/keys.js";
import type { QueueControl } from "../redis/queue-scripts.js";
import { type Cursor, RedisStreamReader, START } from "../redis/stream-reader.js";
import type { ExecutorSettings } from "./executor-options.js";

const POLL_MS = 500;

/** With this many jobs queued no worker waits for the coordinator, which then reads logs in bulk. */
const LONG_BACKLOG = 100;
const READ_DELAY_MS_PER_JOB = 0.05;
const MAX_READ_DELAY_MS = 25;

/** A run, as its executor's queue client sees it. */
export interface QueueWatcher {
  /** What its jobs wait for may have changed. */
  updateWaits(): void;
  onPoll(): void;
  failAll(error: PlanError): void;
}

function describeWait(name: string, workers: number, control: QueueControl | undefined): string {
  const queue = `the queue ${quote(name)}`;
  if (control === "paused") return `${queue}, which is paused`;
  if (workers === 0) return `a worker, but no worker serves ${queue}`;
  if (control === "rate") return `the global rate limit of ${queue}`;
  if (control === "concurrency") return `a turn under the global concurrency of ${queue}`;
  return `a free worker, of the ${workers} on ${queue}`;
}

/** What the runs of one executor share: its connections, the queue, and who serves it. */
export class QueueClient {
  readonly keys: Keys;
  readonly client: RedisClient;
  readonly queue: Queue<JobData>;
  readonly watchers = new Set<QueueWatcher>();
  /** How many polls of the queue have begun. */
  polls = 0;
  /** How many jobs wait for a worker. */
  backlog = 0;
  /** How many unfinished jobs have a timeout, which an outcome that is read late could miss. */
  timedJobs = 0;
  /** The latest poll when a body last read. Others are then likely to, and wait for answers. */
  lastReadPoll = -Infinity;
  #lastPoll = { number: 0, workers: new Set<string>() };
  #queueWait: string;
  readonly #streamReader: RedisStreamReader<LogLine>;
  /** A stream that is written to only so as to end a blocking read. */
  readonly #wakeKey: string;

  constructor(readonly settings: ExecutorSettings) {
    this.keys = new Keys(settings.queue, settings.prefix);
    this.client = new RedisClient(settings.connection);
    this.queue = new Queue(this.keys.queue, this.client.bullmqOptions(this.keys), redisBackend);
    this.client.warnOfEviction();
    // The client gets the same errors, and tells them through `explain`.
    this.queue.on("error", ignore);
    this.#wakeKey = this.keys.inbox + randomId();
    this.#streamReader = new RedisStreamReader(settings.connection, this.client, this.#wakeKey, {
      after: START,
      onLine: ignore,
    });
    this.#streamReader.readDelay = (): number => {
      const isUrgent =
        this.backlog < LONG_BACKLOG || this.timedJobs > 0 || this.polls - this.lastReadPoll <= 1;
      return isUrgent ? 0 : Math.min(this.backlog * READ_DELAY_MS_PER_JOB, MAX_READ_DELAY_MS);
    };
    this.#queueWait = `a worker on the queue ${quote(settings.queue)}`;
    const reader = this.#streamReader.client;
    this.client.onChange = reader.onChange = (): void => this.#updateWaits();
    // A refused command of one run fails only that run. These errors concern all.
    this.client.onRefused = reader.onRefused = reader.onCommandRefused = this.#failRuns;
    void this.#poll();
  }

  /** What every job waits for while Redis cannot be used. */
  get outage(): string | undefined {
    const down = this.client.isUp ? this.#streamReader.client : this.client;
    return down.isUp ? undefined : `the connection to ${down.description}`;
  }

  /** What a job in the queue waits for. */
  get queueWait(): string {
    return this.#queueWait;
  }

  /** Resolves when both connections are there. */
  get ready(): Promise<unknown> {
    return Promise.all([this.client.ready, this.#streamReader.client.ready]);
  }

  /** Whether a worker has missed a poll that began later than the one numbered `since`. */
  isMissing(worker: string, since: number): boolean {
    return this.#lastPoll.number > since && !this.#lastPoll.workers.has(worker);
  }

  subscribe(log: string, cursor: Cursor<LogLine>): void {
    this.#streamReader.subscribe(log, cursor);
    this.client.runScript("WAKE_READER", [this.#wakeKey]).catch(this.#failRuns);
  }

  unsubscribe(log: string): void {
    this.#streamReader.unsubscribe(log);
  }

  /** Takes jobs out of the queue. One that a worker has stays. */
  async remove(jobs: readonly string[]): Promise<void> {
    const { client, queue } = this;
    await Promise.all(jobs.map((id) => client.retry(() => queue.remove(id))));
  }

  /** Gives what is under way a while to get through, if Redis is there. */
  async close(pending: Promise<unknown>): Promise<void> {
    const { client } = this;
    const cleanedUp = pending.then(() => client.redis.del(this.#wakeKey));
    await client.waitWhileUp(this.settings.connectTimeout, cleanedUp.catch(ignore));
    this.#streamReader.client.close();
    client.close();
    await this.queue.close().catch(ignore);
  }

  async #poll(): Promise<void> {
    const { client, keys } = this;
    for (; !client.isClosed; await client.sleep(POLL_MS)) {
      const number = ++this.polls;
      const status = client.runScript("QUEUE_STATUS", [keys.workers], [keys.bullmq]);
      const [workers, control] = (await status.catch(this.#failRuns)) ?? [];
      if (!workers) continue;
      this.#lastPoll = { number, workers: new Set(workers) };
      this.#queueWait = describeWait(this.settings.queue, workers.length, control);
      this.#updateWaits();
      for (const watcher of this.watchers) watcher.onPoll();
    }
  }

  #updateWaits(): void {
    for (const watcher of this.watchers) watcher.updateWaits();
  }

  readonly #failRuns = (error: PlanError): undefined => {
    for (const watcher of this.watchers) watcher.failAll(error);
  };
}
