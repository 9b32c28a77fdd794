import { Queue } from "bullmq";
import { quote } from "../../internal.js";
import { type Cursor, Follower, START } from "../follower.js";
import { randomId } from "../ids.js";
import { Keys } from "../keys.js";
import { Link } from "../link.js";
import type { Entry, JobData } from "../messages.js";
import type { ExecutorSettings } from "./executor-options.js";

const ROLL_CALL_MS = 500;

/** With this many jobs queued no worker waits for the coordinator, which then takes news in bulk. */
const BACKLOG = 100;
const GATHER_MS_PER_JOB = 0.05;
const LONGEST_GATHER_MS = 25;

const ignore = (): void => {};

/** What the runs of one executor share: its connections, the queue, and who serves it. */
export class Hub {
  readonly keys: Keys;
  readonly link: Link;
  readonly queue: Queue<JobData>;
  /** Each hears when what a job waits for may have changed. */
  readonly watchers = new Set<() => void>();
  /** How many roll calls have begun. */
  calls = 0;
  /** How many jobs wait for a worker. */
  backlog = 0;
  /** The latest roll call when a body last read. Others are then likely to, and wait for answers. */
  askedAt = -Infinity;
  #present = { call: 0, workers: new Set<string>() };
  #queued: string;
  readonly #follower: Follower<Entry>;
  /** A stream that is written to only so as to end a blocking read. */
  readonly #bell: string;

  constructor(readonly settings: ExecutorSettings) {
    this.keys = new Keys(settings.queue);
    this.link = new Link(settings.connection);
    this.queue = new Queue(this.keys.queue, { connection: this.link.redis });
    // The link hears the same errors, and tells them through `explain`.
    this.queue.on("error", ignore);
    this.#bell = this.keys.inbox + randomId();
    this.#follower = new Follower(settings.connection, this.#bell, { after: START, hear: ignore });
    this.#follower.pause = (): number => {
      const isUrgent = this.backlog < BACKLOG || this.calls - this.askedAt <= 1;
      return isUrgent ? 0 : Math.min(this.backlog * GATHER_MS_PER_JOB, LONGEST_GATHER_MS);
    };
    this.#queued = `a worker on the queue ${quote(settings.queue)}`;
    this.link.onChange = this.#follower.link.onChange = (): void => this.#announce();
    void this.#callRolls();
  }

  /** What every job waits for while Redis cannot be used. */
  get outage(): string | undefined {
    const down = this.link.isUp ? this.#follower.link : this.link;
    return down.isUp ? undefined : `the connection to ${down.description}`;
  }

  /** What a job in the queue waits for. */
  get queued(): string {
    return this.#queued;
  }

  /** Resolves when both connections are there. */
  get ready(): Promise<unknown> {
    return Promise.all([this.link.ready, this.#follower.link.ready]);
  }

  /** Whether a worker has missed a roll call that began later than the one numbered `since`. */
  isMissing(worker: string, since: number): boolean {
    return this.#present.call > since && !this.#present.workers.has(worker);
  }

  follow(log: string, cursor: Cursor<Entry>): void {
    this.#follower.follow(log, cursor);
    void this.link.run("RING", [this.#bell]);
  }

  leave(log: string): void {
    this.#follower.leave(log);
  }

  /** Takes jobs out of the queue. One that a worker has stays. */
  async remove(jobs: readonly string[]): Promise<void> {
    const { link, queue } = this;
    await Promise.all(jobs.map((id) => link.insist(() => queue.remove(id))));
  }

  /** Gives what is under way a while to get through, if Redis is there. */
  async close(underWay: Promise<unknown>): Promise<void> {
    const { link } = this;
    const tidy = underWay.then(() => link.redis.del(this.#bell));
    await link.whileUp(this.settings.connectTimeout, tidy.catch(ignore));
    this.#follower.link.close();
    link.close();
    await this.queue.close().catch(ignore);
  }

  async #callRolls(): Promise<void> {
    const { link } = this;
    const queue = `the queue ${quote(this.settings.queue)}`;
    for (; !link.isClosed; await link.sleep(ROLL_CALL_MS)) {
      const call = ++this.calls;
      const workers = new Set(await link.run("ROLL_CALL", [this.keys.workers]));
      this.#present = { call, workers };
      this.#queued =
        workers.size === 0
          ? `a worker, but no worker serves ${queue}`
          : `a free worker, of the ${workers.size} on ${queue}`;
      this.#announce();
    }
  }

  #announce(): void {
    for (const watcher of this.watchers) watcher();
  }
}
