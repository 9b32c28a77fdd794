import { Queue } from "bullmq";
import { quote } from "../../internal.js";
import { randomId } from "../ids.js";
import { Keys } from "../keys.js";
import type { JobData, LogEntry } from "../messages.js";
import { RedisClient } from "../redis-client.js";
import { type Cursor, RedisStreamReader, START } from "../redis-stream-reader.js";
import type { ExecutorSettings } from "./executor-options.js";

const POLL_MS = 500;

/** With this many jobs queued no worker waits for the coordinator, which then reads logs in bulk. */
const LONG_BACKLOG = 100;
const READ_DELAY_MS_PER_JOB = 0.05;
const MAX_READ_DELAY_MS = 25;

const ignore = (): void => {};

/** What the runs of one executor share: its connections, the queue, and who serves it. */
export class QueueClient {
  readonly keys: Keys;
  readonly client: RedisClient;
  readonly queue: Queue<JobData>;
  /** Each is called when what a job waits for may have changed. */
  readonly watchers = new Set<() => void>();
  /** How many polls for workers have begun. */
  polls = 0;
  /** How many jobs wait for a worker. */
  backlog = 0;
  /** The latest poll when a body last read. Others are then likely to, and wait for answers. */
  lastReadPoll = -Infinity;
  #lastPoll = { number: 0, workers: new Set<string>() };
  #queueWait: string;
  readonly #streamReader: RedisStreamReader<LogEntry>;
  /** A stream that is written to only so as to end a blocking read. */
  readonly #wakeKey: string;

  constructor(readonly settings: ExecutorSettings) {
    this.keys = new Keys(settings.queue);
    this.client = new RedisClient(settings.connection);
    this.queue = new Queue(this.keys.queue, { connection: this.client.redis });
    // The client gets the same errors, and tells them through `explain`.
    this.queue.on("error", ignore);
    this.#wakeKey = this.keys.inbox + randomId();
    this.#streamReader = new RedisStreamReader(settings.connection, this.#wakeKey, {
      after: START,
      onLine: ignore,
    });
    this.#streamReader.readDelay = (): number => {
      const isUrgent = this.backlog < LONG_BACKLOG || this.polls - this.lastReadPoll <= 1;
      return isUrgent ? 0 : Math.min(this.backlog * READ_DELAY_MS_PER_JOB, MAX_READ_DELAY_MS);
    };
    this.#queueWait = `a worker on the queue ${quote(settings.queue)}`;
    this.client.onChange = this.#streamReader.client.onChange = (): void => this.#notifyWatchers();
    void this.#pollWorkers();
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

  subscribe(log: string, cursor: Cursor<LogEntry>): void {
    this.#streamReader.subscribe(log, cursor);
    void this.client.runScript("WAKE_READER", [this.#wakeKey]);
  }

  unsubscribe(log: string): void {
    this.#streamReader.unsubscribe(log);
  }

  /** Takes jobs out of the queue. One that a worker has stays. */
  async remove(jobs: readonly string[]): Promise<void> {
    const { client, queue } = this;
    await Promise.all(jobs.map((id) => client.retryForever(() => queue.remove(id))));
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

  async #pollWorkers(): Promise<void> {
    const { client } = this;
    const queue = `the queue ${quote(this.settings.queue)}`;
    for (; !client.isClosed; await client.sleep(POLL_MS)) {
      const number = ++this.polls;
      const workers = new Set(await client.runScript("LIST_WORKERS", [this.keys.workers]));
      this.#lastPoll = { number, workers };
      this.#queueWait =
        workers.size === 0
          ? `a worker, but no worker serves ${queue}`
          : `a free worker, of the ${workers.size} on ${queue}`;
      this.#notifyWatchers();
    }
  }

  #notifyWatchers(): void {
    for (const watcher of this.watchers) watcher();
  }
}
