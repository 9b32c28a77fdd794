import type { Job } from "bullmq";
import { PlanError } from "../../index.js";
import { callSafely, quote, type TaskSpec } from "../../internal.js";
import { randomId } from "../ids.js";
import { Keys } from "../keys.js";
import { type InboxEntry, type JobData, PROTOCOL } from "../messages.js";
import { RedisClient } from "../redis-client.js";
import { type Cursor, RedisStreamReader, START } from "../redis-stream-reader.js";
import { settlesWithin } from "../settles-within.js";
import { Execution } from "./execution.js";
import { type JobDisposition, JobFetcher } from "./job-fetcher.js";
import { LogWriter, type LogWriterPort } from "./log-writer.js";
import { SlotLease } from "./slot-lease.js";
import { Slots } from "./slots.js";
import type { TaskRegistry } from "./task-registry.js";
import type { WorkerSettings } from "./worker-options.js";

/** A running worker: its connections, its heartbeat and its executions. */
export class WorkerRuntime implements LogWriterPort {
  readonly id = randomId();
  readonly keys: Keys;
  readonly client: RedisClient;
  /** Resolves when Redis knows of the worker. */
  readonly started: Promise<void>;
  readonly #inbox: string;
  readonly #cursor: Cursor<InboxEntry>;
  readonly #streamReader: RedisStreamReader<InboxEntry>;
  readonly #fetcher: JobFetcher;
  readonly #slots: Slots;
  readonly #logWriters = new Map<string, LogWriter>();
  readonly #executions = new Map<string, Execution>();
  #counter = 0;
  #isClosing = false;

  constructor(
    private readonly registry: TaskRegistry,
    private readonly settings: WorkerSettings,
  ) {
    this.keys = new Keys(settings.queue);
    this.client = new RedisClient(settings.connection);
    this.#inbox = this.keys.inbox + this.id;
    this.#cursor = {
      after: START,
      onLine: ({ to, order: command }) => this.#executions.get(to)?.onCommand(command),
    };
    this.#streamReader = new RedisStreamReader(settings.connection, this.#inbox, this.#cursor);
    this.#slots = new Slots(settings.concurrency);
    this.#fetcher = new JobFetcher(this.client, this.keys.queue, settings, (job) =>
      this.#serve(job),
    );
    this.started = this.#sendHeartbeat().then(() => {
      void this.#fetcher.start(this.#slots, () => this.#requeuePrefetched());
      void this.#heartbeatLoop();
    });
  }

  nextBatch(): number {
    return ++this.#counter;
  }

  async close(wait: number): Promise<void> {
    const { client, keys } = this;
    const { connectTimeout } = this.settings;
    const idle = this.#fetcher.stop();
    if (!(await settlesWithin(wait, idle))) {
      for (const execution of this.#executions.values())
        execution.abortAndRequeue("its worker is closing");
      const bodies = [...this.#executions.values()].map((execution) => execution.bodyEnded);
      await Promise.all(bodies);
      await client.waitWhileUp(connectTimeout, idle);
    }
    this.#isClosing = true;
    this.#streamReader.client.close();
    await this.#fetcher.close();
    const cleanUp = [client.redis.zrem(keys.workers, this.id), client.redis.del(this.#inbox)];
    await client.waitWhileUp(connectTimeout, Promise.allSettled(cleanUp));
    client.close();
  }

  #requeuePrefetched(): void {
    this.#slots.lastBodyWasBrief = false;
    for (const execution of this.#executions.values()) {
      if (!execution.hasSlot) execution.abortAndRequeue("its worker has no slot for it");
    }
  }

  async #sendHeartbeat(): Promise<void> {
    const args = [this.id, this.settings.lockDuration, this.#cursor.after];
    await this.client.runScript("HEARTBEAT", [this.keys.workers, this.#inbox], args);
  }

  async #heartbeatLoop(): Promise<void> {
    const interval = Math.min(1000, this.settings.lockDuration / 4);
    for (await this.client.sleep(interval); !this.#isClosing; await this.client.sleep(interval)) {
      for (const logWriter of this.#logWriters.values()) logWriter.check();
      await Promise.all([this.#sendHeartbeat(), this.#fetcher.renewLocks()]);
    }
  }

  async #serve(job: Job<JobData>): Promise<JobDisposition> {
    const { data } = job;
    if (data?.protocol !== PROTOCOL) return this.#refuse(job);
    const logWriter = this.#logWriters.get(data.run) ?? new LogWriter(data.run, this);
    const execution = new Execution({
      job: job.id as string,
      name: `${this.id}/${++this.#counter}`,
      data,
      logWriter,
      lease: new SlotLease(this.#slots),
      grace: this.registry.plan.grace,
      findTask: () => this.#findTask(job),
    });
    this.#logWriters.set(data.run, logWriter);
    this.#executions.set(execution.name, execution);
    logWriter.executions.add(execution);
    const hasEnded = await execution.run();
    logWriter.executions.delete(execution);
    this.#executions.delete(execution.name);
    if (logWriter.executions.size === 0) this.#logWriters.delete(data.run);
    return hasEnded ? "complete" : "return";
  }

  #findTask({ data, stalledCounter }: Job<JobData>): TaskSpec {
    const { maxCrashes } = this.settings;
    if (stalledCounter <= maxCrashes) return this.registry.find(data);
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
