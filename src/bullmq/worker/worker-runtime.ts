import type { Job } from "bullmq";
import { PlanError } from "../../index.js";
import { callSafely, quote, type TaskSpec } from "../../internal.js";
import { randomId } from "../ids.js";
import { type InboxEntry, type JobData, PROTOCOLS } from "../messages.js";
import { RedisClient } from "../redis/client.js";
import { Keys } from "../redis/keys.js";
import { type Cursor, RedisStreamReader, START } from "../redis/stream-reader.js";
import { settlesWithin } from "../settles-within.js";
import { Execution } from "./execution.js";
import { GlobalConcurrency } from "./global-concurrency.js";
import { Heartbeat } from "./heartbeat.js";
import { type JobDisposition, JobFetcher, type JobFetcherPort } from "./job-fetcher.js";
import { LogWriter, type LogWriterPort } from "./log-writer.js";
import { SlotLease } from "./slot-lease.js";
import { Slots } from "./slots.js";
import type { TaskRegistry } from "./task-registry.js";
import type { WorkerSettings } from "./worker-options.js";

/** After a permanent error a worker leaves the jobs to others for this long, and then tries again. */
const REFUSED_PAUSE_MS = 3000;

/** A running worker: its connections, its heartbeat and its executions. */
export class WorkerRuntime implements LogWriterPort, JobFetcherPort {
  readonly id = randomId();
  readonly keys: Keys;
  readonly client: RedisClient;
  readonly slots: Slots;
  readonly lockDuration: number;
  /** Resolves when Redis knows of the worker, and it has fetched. */
  readonly started: Promise<void>;
  /** Called for an error that no retry can mend, but not again while it lasts. */
  onRefused = (_: PlanError): void => {};
  hasGlobalLimit = false;
  readonly #inbox: string;
  readonly #cursor: Cursor<InboxEntry>;
  readonly #streamReader: RedisStreamReader<InboxEntry>;
  readonly #fetcher: JobFetcher;
  readonly #heartbeat: Heartbeat;
  readonly #globalConcurrency: GlobalConcurrency;
  readonly #logWriters = new Map<string, LogWriter>();
  readonly #executions = new Map<string, Execution>();
  #counter = 0;
  #refusedAt = -Infinity;

  constructor(
    private readonly registry: TaskRegistry,
    private readonly settings: WorkerSettings,
  ) {
    const { connection, lockDuration } = settings;
    const client = new RedisClient(connection);
    this.client = client;
    this.lockDuration = lockDuration;
    this.keys = new Keys(settings.queue, settings.prefix);
    this.slots = new Slots(settings.concurrency);
    this.#inbox = this.keys.inbox + this.id;
    this.#cursor = { after: START, onLine: (entry) => this.#onInboxEntry(entry) };
    this.#streamReader = new RedisStreamReader(connection, client, this.#inbox, this.#cursor);
    this.#fetcher = new JobFetcher(this, settings);
    this.#heartbeat = new Heartbeat(client, lockDuration, () => this.#sendHeartbeat());
    this.#globalConcurrency = new GlobalConcurrency(client, this.keys.bullmq, this.id);
    const reader = this.#streamReader.client;
    client.onRefused = client.onCommandRefused = (error): void => this.#stopServing(error);
    reader.onRefused = reader.onCommandRefused = (error): void => {
      this.#stopServing(error);
      this.#abortAll("Redis refuses its worker");
    };
    client.warnOfEviction();
    this.started = this.#start();
  }

  get isServing(): boolean {
    return performance.now() - this.#refusedAt > REFUSED_PAUSE_MS;
  }

  nextBatch(): number {
    return ++this.#counter;
  }

  async close(wait: number): Promise<void> {
    const { client, keys } = this;
    const { connectTimeout } = this.settings;
    const idle = this.#fetcher.stop();
    if (!(await settlesWithin(wait, idle))) {
      this.#abortAll("its worker is closing");
      const bodies = [...this.#executions.values()].map((execution) => execution.bodyEnded);
      await Promise.all(bodies);
      await client.waitWhileUp(connectTimeout, idle);
    }
    this.#heartbeat.stop();
    this.#streamReader.client.close();
    await this.#fetcher.close();
    const cleanUp = [client.redis.zrem(keys.workers, this.id), client.redis.del(this.#inbox)];
    await client.waitWhileUp(connectTimeout, Promise.allSettled(cleanUp));
    client.close();
  }

  requeueSlotless(): void {
    this.slots.lastBodyWasBrief = false;
    for (const execution of this.#executions.values()) {
      if (!execution.hasSlot) execution.abortAndRequeue("its worker has no slot for it");
    }
  }

  async serve(job: Job<JobData>): Promise<JobDisposition> {
    const { data } = job;
    if (!PROTOCOLS.includes(data?.protocol)) return this.#refuse(job);
    const id = job.id as string;
    let findTask: () => TaskSpec;
    try {
      const spec = this.registry.find(data);
      findTask = (): TaskSpec => this.#checkCrashes(job, spec);
    } catch (error) {
      if (await this.#fetcher.offer(id)) return "offered";
      findTask = (): never => {
        throw error;
      };
    }
    const heartbeat = this.#heartbeat;
    const logWriter = this.#logWriters.get(data.run) ?? new LogWriter(data.run, this);
    const execution = new Execution({
      job: id,
      name: `${this.id}/${++this.#counter}`,
      data,
      logWriter,
      lease: new SlotLease(this.slots, this.#globalConcurrency, id),
      heartbeat,
      lockDuration: job.stalledCounter > 0 ? heartbeat.longLockDuration : undefined,
      wasFetchedBefore: job.attemptsStarted > 1,
      grace: this.registry.plan.grace,
      findTask,
    });
    this.#logWriters.set(data.run, logWriter);
    this.#executions.set(execution.name, execution);
    logWriter.executions.add(execution);
    const hasEnded = await execution.run();
    logWriter.executions.delete(execution);
    this.#executions.delete(execution.name);
    if (logWriter.executions.size === 0) this.#logWriters.delete(data.run);
    // The coordinator finds a failed job, and so learns what this worker cannot write to it.
    return logWriter.refusal ?? (hasEnded ? "complete" : "return");
  }

  async #start(): Promise<void> {
    await this.#streamReader.ready;
    await this.#heartbeat.start();
    await this.#fetcher.start();
  }

  #onInboxEntry(entry: InboxEntry): void {
    if ("offer" in entry) this.#fetcher.onOffer(entry.offer);
    else this.#executions.get(entry.to)?.onCommand(entry.order);
  }

  #stopServing(error: PlanError): void {
    const isNew = performance.now() - this.#refusedAt > 3 * REFUSED_PAUSE_MS;
    this.#refusedAt = performance.now();
    if (isNew) this.onRefused(error);
  }

  #abortAll(why: string): void {
    for (const execution of this.#executions.values()) execution.abortAndRequeue(why);
  }

  async #sendHeartbeat(): Promise<void> {
    const { keys, id, settings } = this;
    for (const logWriter of this.#logWriters.values()) logWriter.check();
    for (const execution of this.#executions.values()) void execution.onHeartbeat();
    const args = [
      keys.bullmq,
      id,
      settings.lockDuration,
      Number(this.isServing),
      this.#cursor.after,
      ...this.#fetcher.lockedJobs,
    ];
    const limits = await this.client.runScript("HEARTBEAT", [keys.workers, this.#inbox], args);
    this.hasGlobalLimit = !!limits?.some(Boolean);
    this.#globalConcurrency.update(!!limits?.[0]);
  }

  #checkCrashes({ data, stalledCounter }: Job<JobData>, spec: TaskSpec): TaskSpec {
    const { maxCrashes } = this.settings;
    if (stalledCounter <= maxCrashes) return spec;
    const problem = `was lost with its worker more often than \`maxCrashes\`, ${maxCrashes}, allows`;
    const hint = "Its body may end the process, or block it for longer than `lockDuration`.";
    throw new PlanError("limit", `Task ${quote(data.task)} ${problem}. ${hint}`);
  }

  #refuse({ name }: Job): Error {
    const subject = `The job ${quote(String(name))} on the queue ${quote(this.settings.queue)}`;
    const error = new PlanError("invalid-plan", `${subject} is not from a planchart executor.`);
    callSafely(this.settings.onError, error);
    return error;
  }
}
