import type { JobsOptions } from "bullmq";
import { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import { type Cursor, PAGE, readPage, START } from "../follower.js";
import { randomId } from "../ids.js";
import { type Entry, entryOf, type JobData, type News, type Order } from "../messages.js";
import { Outbox } from "../outbox.js";
import type { Hub } from "./hub.js";

export interface QueueJob {
  name: string;
  data: JobData;
  opts: JobsOptions & { jobId: string };
}

/** A job that is on its way into the queue. */
export interface Applicant {
  readonly id: string;
  /** Roughly, in bytes. */
  readonly size: number;
  /** Returns nothing if it has been aborted or has ended meanwhile. */
  describe(): QueueJob | undefined;
}

interface Step {
  readonly size: number;
  readonly values?:
    | [verb: "add" | "abort" | "tell", subject: string, entry: string, order?: string]
    | undefined;
  readonly add?: Applicant;
  readonly remove?: { job: string; resolve(): void };
}

/** Who hears a run's log, and that the run is this coordinator's no more. */
export interface JournalListener {
  hear(entry: Entry): void;
  lose(error: PlanError): void;
}

/** One run's keys in Redis, as its coordinator writes and reads them. */
export class Journal {
  /** This coordinator's name. Only the run's latest owner can change it. */
  readonly owner = randomId();
  /** The run's id in Redis: the name of its first owner. */
  id = this.owner;
  readonly #outbox = new Outbox<Step>((batch) => this.#send(batch));
  readonly #cursor: Cursor<Entry>;
  readonly #name: string[];
  #state: "new" | "open" | "lost" = "new";
  #batches = 0;
  /** The jobs of the last batch enter the queue while the next is on its way. */
  #queueing: Promise<unknown> | undefined;
  #released: Promise<unknown> | undefined;
  #heartbeat: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly listener: JournalListener,
  ) {
    const { runId } = hub.settings;
    this.#name = runId === undefined ? [] : [hub.keys.ofName(runId)];
    this.#cursor = { after: START, hear: (entry) => listener.hear(entry) };
  }

  get #keys(): string[] {
    return [...this.hub.keys.ofRun(this.id), ...this.#name];
  }

  /** Starts the run, or takes it over and reads its log so far. `after` is its name's last run. */
  async open(plan: string, input: string, after: unknown): Promise<void> {
    const { hub } = this;
    const { link, keys, settings } = hub;
    if (!(await link.isInTime(settings.connectTimeout, hub.ready))) {
      const problem = `could not be reached within ${settings.connectTimeout} ms`;
      return this.#lose(`${link.description} ${problem}.`);
    }
    await after;
    const given = [keys.runs, this.owner, plan, input, settings.expiry];
    const [id, obsolete] = (await link.run("OPEN", this.#name, given)) ?? [];
    if (id === undefined) return;
    this.id = id;
    this.#state = "open";
    const beat = (): unknown => this.#outbox.flush();
    this.#heartbeat = setInterval(beat, Math.min(1000, settings.expiry / 4)).unref();
    await hub.remove(obsolete ?? []);
    const [, , log] = keys.ofRun(id);
    for (let more = id !== this.owner; more; ) {
      const from = `(${this.#cursor.after}`;
      const page = await link.insist(() => link.redis.xrange(log, from, "+", "COUNT", PAGE));
      readPage(page ?? [], this.#cursor);
      more = page?.length === PAGE;
    }
    hub.follow(log, this.#cursor);
  }

  /** Only a coordinator that takes over has a use for `news`. */
  add(job: Applicant, news: News | undefined): void {
    const entry = news ? entryOf(job.id, news) : "";
    this.#outbox.post({ size: job.size, values: ["add", job.id, entry], add: job });
  }

  /** Queues a job that the run knows already, unless it is in the queue. */
  addAgain(job: Applicant): void {
    this.#outbox.post({ size: job.size, add: job });
  }

  /** Resolves when the job is out of the queue, or with a worker. */
  abort(job: string, reason: string, isTimeout: boolean): Promise<void> {
    const entry = entryOf(job, { type: "aborted", ...(isTimeout && { timeout: reason }) });
    const order = JSON.stringify({ type: "abort", reason } satisfies Order);
    return new Promise((resolve) => {
      const remove = { job, resolve };
      this.#outbox.post({ size: order.length, values: ["abort", job, entry, order], remove });
    });
  }

  tell(execution: string, order: Order): void {
    const text = JSON.stringify(order);
    this.#outbox.post({ size: text.length, values: ["tell", execution, "", text] });
  }

  /**
   * Frees the `runId`, with a write that goes out at once: a process may exit as soon as its run has
   * ended, and the next run of that name must not find this one's results.
   */
  release(): void {
    if (this.#state === "new" || this.#name.length === 0) return;
    this.#released ??= this.hub.link.run("RELEASE", this.#keys, [this.owner]);
  }

  /** Sends what is left to send, and then deletes the run. */
  async end(): Promise<void> {
    const { hub } = this;
    clearInterval(this.#heartbeat);
    hub.leave(hub.keys.ofRun(this.id)[2]);
    if (this.#state === "new") return;
    this.release();
    await this.#released;
    if (!this.#outbox.isIdle) await this.#outbox.flush();
    await this.#queueing;
    await hub.remove((await hub.link.run("END", this.#keys, [this.owner])) ?? []);
  }

  async #send(batch: Step[]): Promise<void> {
    if (this.#state !== "open") return;
    const { hub } = this;
    const { link, queue, keys, settings } = hub;
    const trimTo = settings.runId === undefined ? this.#cursor.after : "";
    const steps = JSON.stringify(batch.map((step) => step.values).filter(Boolean));
    const given = [this.owner, ++this.#batches, keys.inbox, steps, trimTo];
    const verdict = await link.run("COORDINATE", this.#keys, given);
    if (verdict === "taken" || verdict === "missing") {
      this.#state = "lost";
      return this.#lose(this.#explain(verdict));
    }
    await this.#queueing;
    const removals = batch.flatMap((step) => step.remove ?? []);
    await hub.remove(removals.map(({ job }) => job));
    for (const { resolve } of removals) resolve();
    const jobs = batch.flatMap(({ add }) => add?.describe() ?? []);
    if (jobs.length > 0) this.#queueing = link.insist(() => queue.addBulk(jobs));
  }

  #explain(verdict: "taken" | "missing"): string {
    const { link, settings } = this.hub;
    const rival = `another run has started with the \`runId\` ${quote(settings.runId ?? "")}`;
    if (verdict === "taken") return `This run has lost its jobs: ${rival}.`;
    const or = settings.runId === undefined ? "" : `, or ${rival}`;
    return `This run has lost its jobs: ${link.description} has lost data, or they expired${or}.`;
  }

  #lose(message: string): void {
    const cause = this.hub.link.trouble;
    this.listener.lose(new PlanError("closed", message, cause === undefined ? {} : { cause }));
  }
}
