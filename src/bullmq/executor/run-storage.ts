import type { JobsOptions } from "bullmq";
import { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import { Batcher } from "../batcher.js";
import { randomId } from "../ids.js";
import {
  entryOf,
  type JobData,
  type JobMessage,
  type LogLine,
  type WorkerCommand,
} from "../messages.js";
import { ignore } from "../redis/errors.js";
import type { QueueScriptReplies } from "../redis/queue-scripts.js";
import { type Cursor, PAGE_SIZE, readPage, START } from "../redis/stream-reader.js";
import type { QueueClient } from "./queue-client.js";

export interface QueueJob {
  name: string;
  data: JobData;
  opts: JobsOptions & { jobId: string };
}

/** A job that is on its way into the queue. */
export interface PendingJob {
  readonly id: string;
  /** Roughly, in bytes. */
  readonly size: number;
  /** Returns nothing if it has been aborted or has ended meanwhile. */
  toQueueJob(): QueueJob | undefined;
  /** Set once BullMQ has it. */
  isEnqueued: boolean;
}

interface Operation {
  readonly size: number;
  readonly values?:
    | [
        verb: "add" | "log" | "abort" | "withdraw" | "tell",
        subject: string,
        entry: string,
        command?: string,
      ]
    | undefined;
  readonly add?: PendingJob;
  readonly remove?: { job: string; resolve?(): void };
}

/** Gets the entries of a run's log, and the error when this coordinator loses the run. */
export interface RunStorageListener {
  onLine(line: LogLine): void;
  failAll(error: PlanError): void;
}

/** One run's keys in Redis, as its coordinator writes and reads them. */
export class RunStorage {
  /** This coordinator's name. Only the run's latest owner can change it. */
  readonly owner = randomId();
  /** The run's id in Redis: the name of its first owner. */
  id = this.owner;
  readonly #batcher = new Batcher<Operation>((batch) =>
    this.#send(batch)
      .catch(this.#onRefused)
      .finally(() => {
        for (const { remove } of batch) remove?.resolve?.();
      }),
  );
  readonly #cursor: Cursor<LogLine>;
  readonly #name: string[];
  #state: "new" | "open" | "lost" = "new";
  #batches = 0;
  /** The jobs of the last batch enter the queue while the next is on its way. */
  #queueing: Promise<unknown> | undefined;
  #released: Promise<unknown> | undefined;
  #heartbeat: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly queueClient: QueueClient,
    private readonly listener: RunStorageListener,
  ) {
    const { runId } = queueClient.settings;
    this.#name = runId === undefined ? [] : [queueClient.keys.ofName(runId)];
    this.#cursor = { after: START, onLine: (line) => listener.onLine(line) };
  }

  get #keys(): string[] {
    return [...this.queueClient.keys.ofRun(this.id), ...this.#name];
  }

  /** Starts the run, or takes it over and reads its log so far. `after` is its name's last run. */
  open(plan: string, input: string, after: unknown): Promise<void> {
    return this.#open(plan, input, after).catch(this.#onRefused);
  }

  async #open(plan: string, input: string, after: unknown): Promise<void> {
    const { queueClient } = this;
    const { client, keys, settings } = queueClient;
    if (!(await client.settlesInTime(settings.connectTimeout, queueClient.ready))) {
      const problem = `could not be reached within ${settings.connectTimeout} ms`;
      return this.#fail(`${client.description} ${problem}.`);
    }
    await after;
    const args = [keys.runs, this.owner, plan, input, settings.expiry];
    const [id, obsolete] = (await client.runScript("OPEN_RUN", this.#name, args)) ?? [];
    if (id === undefined) return;
    this.id = id;
    this.#state = "open";
    const renew = (): unknown => this.#batcher.flush();
    this.#heartbeat = setInterval(renew, Math.min(1000, settings.expiry / 4)).unref();
    await queueClient.remove(obsolete ?? []);
    const [, , log] = keys.ofRun(id);
    for (let more = id !== this.owner; more; ) {
      const from = `(${this.#cursor.after}`;
      const page = await client.retry(() =>
        client.redis.xrange(log, from, "+", "COUNT", PAGE_SIZE),
      );
      readPage(page ?? [], this.#cursor);
      more = page?.length === PAGE_SIZE;
    }
    queueClient.subscribe(log, this.#cursor);
  }

  /** Only a coordinator that takes over has a use for `message`. */
  add(job: PendingJob, message: JobMessage | undefined): void {
    const entry = message ? entryOf(job.id, message) : "";
    this.#batcher.add({ size: job.size, values: ["add", job.id, entry], add: job });
  }

  logOutdated(task: string): void {
    const entry = JSON.stringify({ type: "outdated", task } satisfies LogLine);
    this.#batcher.add({ size: entry.length, values: ["log", "", entry] });
  }

  /** Queues a job that the run knows already, unless it is in the queue. */
  addAgain(job: PendingJob): void {
    this.#batcher.add({ size: job.size, add: job });
  }

  /** Queues a job that has left the queue, in place of what BullMQ may still have of it. */
  requeue(job: PendingJob): void {
    job.isEnqueued = false;
    this.#batcher.add({ size: job.size, add: job, remove: { job: job.id } });
  }

  async findJobs(ids: readonly string[]): Promise<QueueScriptReplies["FIND_JOBS"]> {
    if (this.#state !== "open") return [];
    const { client, keys } = this.queueClient;
    const [, jobs, log] = keys.ofRun(this.id);
    const found = client.runScript("FIND_JOBS", [keys.workers, jobs, log], [keys.bullmq, ...ids]);
    return (await found.catch(this.#onRefused)) ?? [];
  }

  /** Resolves when the job is out of the queue, or with a worker. */
  abort(job: string, reason: string, isTimeout: boolean): Promise<void> {
    const entry = entryOf(job, { type: "aborted", ...(isTimeout && { timeout: reason }) });
    const command = JSON.stringify({ type: "abort", reason } satisfies WorkerCommand);
    return new Promise((resolve) => {
      const remove = { job, resolve };
      this.#batcher.add({ size: command.length, values: ["abort", job, entry, command], remove });
    });
  }

  /** Drops a job, unless a worker has begun it. */
  withdraw(job: string): void {
    const entry = entryOf(job, { type: "aborted" });
    this.#batcher.add({ size: entry.length, values: ["withdraw", job, entry] });
  }

  sendCommand(execution: string, command: WorkerCommand): void {
    const text = JSON.stringify(command);
    this.#batcher.add({ size: text.length, values: ["tell", execution, "", text] });
  }

  /**
   * Frees the `runId`, with a write that goes out at once: a process may exit as soon as its run has
   * ended, and the next run of that name must not find this one's results.
   */
  release(): void {
    if (this.#state === "new" || this.#name.length === 0) return;
    this.#released ??= this.queueClient.client
      .runScript("RELEASE_NAME", this.#keys, [this.owner])
      .catch(ignore);
  }

  /** Sends what is left to send, and then deletes the run. */
  async end(): Promise<void> {
    const { queueClient } = this;
    clearInterval(this.#heartbeat);
    queueClient.unsubscribe(queueClient.keys.ofRun(this.id)[2]);
    if (this.#state === "new") return;
    this.release();
    await this.#released;
    if (!this.#batcher.isIdle) await this.#batcher.flush();
    await this.#queueing;
    // If Redis refuses this too, the keys expire.
    await queueClient.client
      .runScript("DELETE_RUN", this.#keys, [this.owner])
      .then((unfinished) => queueClient.remove(unfinished ?? []))
      .catch(ignore);
  }

  async #send(batch: Operation[]): Promise<void> {
    if (this.#state !== "open") return;
    const { queueClient } = this;
    const { client, keys, settings } = queueClient;
    const trimTo = settings.runId === undefined ? this.#cursor.after : "";
    const operations = JSON.stringify(batch.map((operation) => operation.values).filter(Boolean));
    const args = [this.owner, ++this.#batches, keys.inbox, operations, trimTo];
    const status = await client.runScript("COORDINATOR_BATCH", this.#keys, args);
    if (status === "taken" || status === "missing") {
      this.#state = "lost";
      return this.#fail(this.#describeLoss(status));
    }
    await this.#queueing;
    const removals = batch.flatMap((operation) => operation.remove ?? []);
    await queueClient.remove(removals.map(({ job }) => job));
    const added = batch.flatMap(({ add }) => add ?? []);
    if (added.length > 0) this.#queueing = this.#enqueue(added).catch(this.#onRefused);
  }

  async #enqueue(pending: readonly PendingJob[]): Promise<void> {
    const { client, queue } = this.queueClient;
    const jobs = pending.flatMap((job) => job.toQueueJob() ?? []);
    if (jobs.length > 0) await client.retry(() => queue.addBulk(jobs));
    for (const job of pending) job.isEnqueued = true;
  }

  readonly #onRefused = (error: PlanError): undefined => {
    if (this.#state === "open") this.#state = "lost";
    this.listener.failAll(error);
  };

  #describeLoss(status: "taken" | "missing"): string {
    const { client, settings } = this.queueClient;
    const takeover = `another run has started with the \`runId\` ${quote(settings.runId ?? "")}`;
    if (status === "taken") return `This run has lost its jobs: ${takeover}.`;
    const or = settings.runId === undefined ? "" : `, or ${takeover}`;
    return `This run has lost its jobs: ${client.description} has lost data, or they expired${or}.`;
  }

  #fail(message: string): void {
    const cause = this.queueClient.client.currentError;
    this.listener.failAll(new PlanError("closed", message, cause === undefined ? {} : { cause }));
  }
}
