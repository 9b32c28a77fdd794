import { AsyncResource } from "node:async_hooks";
import { PlanError, type Work } from "../../index.js";
import { quote, type TaskSpec } from "../../internal.js";
import { digestOf } from "../ids.js";
import {
  isOutcome,
  type JobAdded,
  type JobMessage,
  type JobOptions,
  type LogEntry,
  workerOf,
} from "../messages.js";
import { digestEdges } from "../plan-digest.js";
import type { JobPlace } from "../redis/queue-scripts.js";
import { deserialize, serializeThrown } from "../serialize.js";
import { BodyProxy, type BodyProxyPort } from "./body-proxy.js";
import type { MonitoredJob } from "./job-monitor.js";
import { toQueuePriority } from "./priority.js";
import type { PendingJob, QueueJob } from "./run-storage.js";

/** Something that removes a job again and again, such as a worker of another library, will not stop. */
const MAX_REMOVALS = 3;

/** What a job needs of its run. */
export interface JobPort extends BodyProxyPort {
  /** The id of the plan. */
  readonly plan: string;
  forget(job: RemoteJob): void;
  cancelTask(name: string): void;
}

interface Execution {
  readonly name: string;
  /** The latest poll of the queue as it began. */
  readonly since: number;
}

/** An execution that another has replaced, and that may yet be the first to end. */
interface ReplacedExecution {
  /** How many events it had published by then. */
  readonly position: number;
  /** What it has sent since. That counts only if its outcome does. */
  readonly messages: JobMessage[];
}

/** One attempt that workers carry out. */
export class RemoteJob implements PendingJob, MonitoredJob {
  /** Empty until the run has given it one, which it may find in its log. */
  id = "";
  isEnqueued = false;
  readonly createdAt: number;
  /** The task's own, for its `retry.if`. The shared connections call back in another. */
  readonly #asyncContext = new AsyncResource("planchart.job");
  #execution: Execution | undefined;
  #replaced: Map<string, ReplacedExecution> | undefined;
  #place: JobPlace | undefined;
  #removals = 0;
  /** Made on first use, since most bodies only return. */
  #body: BodyProxy | undefined;
  #aborted: Promise<void> | undefined;
  #isQueued = false;
  #hasEnded = false;

  /** `results` are serialized. */
  constructor(
    readonly work: Work,
    private readonly spec: TaskSpec,
    readonly results: string,
    readonly options: JobOptions,
    private readonly port: JobPort,
  ) {
    this.createdAt = port.queueClient.polls;
    if (spec.timeout < Infinity) port.queueClient.timedJobs++;
    this.#setQueued(true);
    work.context.signal.addEventListener("abort", this);
  }

  /** A digest of the task's edges. */
  get edges(): string {
    return digestEdges(this.spec);
  }

  get size(): number {
    const { input = "", resumeFrom = "" } = this.options;
    return this.results.length + input.length + resumeFrom.length;
  }

  get isActive(): boolean {
    return this.#execution !== undefined;
  }

  get readsBuffered(): boolean {
    const { spec, options } = this;
    return [...spec.in.values(), ...spec.after].some((topic) => options.buffered?.includes(topic));
  }

  /** What a coordinator that takes over knows the job by. */
  toAdded(): JobAdded {
    const { name: task, attempt } = this.work.context;
    const { input } = this.options;
    const digest = digestOf(this.edges + this.results + (input === undefined ? "" : ` ${input}`));
    return { type: "added", task, attempt, digest };
  }

  toQueueJob(): QueueJob | undefined {
    if (this.#hasEnded || this.#aborted) return undefined;
    const { work, edges, results, options } = this;
    const { name: task, attempt } = work.undo ?? work.context;
    const { queueClient, storage, plan } = this.port;
    const { maxPayload, runId } = queueClient.settings;
    const run = storage.id;
    const durable = runId !== undefined;
    const protocol = Object.values(options).some((it) => it !== undefined) ? 2 : 1;
    return {
      name: task,
      data: { protocol, run, plan, task, edges, attempt, results, maxPayload, durable, ...options },
      opts: { jobId: this.id, priority: toQueuePriority(work.priority) },
    };
  }

  /** Handles the abort of the attempt's signal. */
  handleEvent(): void {
    const { reason } = this.work.context.signal;
    if (this.id) this.#abort(reason);
    // With a `runId`, an earlier coordinator's job may be at work.
    else if (this.port.queueClient.settings.runId !== undefined) this.fail(reason);
    else {
      this.#end();
      this.work.withdraw();
    }
  }

  /** Called when the run stops. Even if it lets bodies end, one that has not begun must not. */
  withdrawIfQueued(): void {
    if (this.spec.cleanup || this.work.undo || this.#aborted || this.#hasBegun) return;
    if (this.id) this.port.storage.withdraw(this.id);
    else this.port.cancelTask(this.spec.name);
  }

  get #hasBegun(): boolean {
    return this.isActive || this.#replaced !== undefined;
  }

  fail(error: unknown): void {
    this.#end();
    this.#asyncContext.runInAsyncScope(this.work.fail, this.work, error);
  }

  onEntry(entry: LogEntry): void {
    if (this.#hasEnded) return;
    try {
      if (entry.late) this.#applyLate(entry.late, entry);
      else this.#apply(entry);
    } catch (error) {
      this.work.markLost();
      this.#abort(error);
      this.fail(error);
    }
  }

  onFound(place: JobPlace | undefined, failedReason: string): void {
    if (this.#hasEnded) return;
    this.#place = place;
    if (place === "failed") this.#lose(`was marked as failed in BullMQ: ${failedReason}`);
    else if (place === "completed")
      this.#lose("was completed in BullMQ, but by no worker of this plan");
    else if (place !== "removed") this.updateWait();
    else if (this.#aborted) this.fail(this.work.context.signal.reason);
    else if (++this.#removals <= MAX_REMOVALS) this.port.storage.requeue(this);
    else this.#lose(`was removed ${this.#removals} times before it had ended`);
  }

  /** Tells the run what the body waits for, or that it is at work. */
  updateWait(): void {
    const { queueClient } = this.port;
    const execution = this.#execution;
    if (this.#hasEnded) return;
    const wait = queueClient.outage ?? (execution ? undefined : this.#queueWait);
    if (wait !== undefined) this.work.waitFor(wait);
    else if (execution && queueClient.isMissing(workerOf(execution.name), execution.since)) {
      this.work.waitFor(`${queueClient.queueWait}, since its own has stopped answering`);
    } else this.work.begin();
  }

  get #queueWait(): string {
    if (this.#place === "delayed") return "its job, which has been delayed in BullMQ";
    if (this.#place === "offered") return "a free worker that has this task, since not all do";
    return this.port.queueClient.queueWait;
  }

  /** Fails the attempt for what has happened to its job. */
  #lose(problem: string): void {
    const { queue } = this.port.queueClient.settings;
    const subject = `The job of task ${quote(this.work.context.name)} on the queue ${quote(queue)}`;
    if (this.isActive) this.work.markLost();
    const error = new PlanError("closed", `${subject} ${problem.replace(/\.$/, "")}.`);
    this.#abort(error);
    this.fail(error);
  }

  #abort(reason: unknown): void {
    if (this.#hasEnded) return;
    const { queueClient, storage } = this.port;
    this.#setQueued(false);
    const what = `The reason for aborting task ${quote(this.work.context.name)}`;
    const isTimeout = (reason as { code?: unknown } | undefined)?.code === "timeout";
    const text = serializeThrown(reason, what, queueClient.settings.maxPayload);
    this.#aborted ??= storage.abort(this.id, text, isTimeout);
  }

  #apply(message: JobMessage): void {
    const { work } = this;
    if (message.type === "dropped" && !this.#aborted) {
      // It was withdrawn, and ends as any other job does once its task has been cancelled.
      work.context.signal.addEventListener("abort", () => this.#apply(message));
      this.port.cancelTask(this.spec.name);
    } else if (isOutcome(message)) {
      if ("worked" in message) work.markLost();
      if (message.type === "dropped") void this.#drop();
      else if (message.type === "done") work.succeed(deserialize(message.value));
      else this.fail(deserialize(message.value));
      this.#end();
    } else if (message.type === "began" || message.type === "returned") {
      this.#setExecution(message.type === "began" ? message.execution : undefined);
    } else if (message.type === "lost") {
      this.#lose("is unknown to its run's keys: Redis has lost data");
    } else {
      this.#body ??= new BodyProxy(work.context, this.spec, this.options, this.port);
      this.#body.apply(message, this.#execution?.name);
    }
  }

  #setExecution(name: string | undefined): void {
    const { queueWait, polls } = this.port.queueClient;
    const previous = this.#execution;
    if (previous) {
      if (previous.name !== name) this.work.markLost();
      // This stops the timeout, so that a body that is called again has all of it.
      this.work.waitFor(queueWait);
      this.#replaced ??= new Map();
      this.#replaced.set(previous.name, {
        position: this.#body?.published.position ?? 0,
        messages: [],
      });
    }
    this.#body?.reset();
    this.#execution = name === undefined ? undefined : { name, since: polls };
    this.#place = undefined;
    this.#setQueued(!this.#execution);
    this.updateWait();
  }

  #applyLate(execution: string, message: JobMessage): void {
    const { position = 0, messages = [] } = this.#replaced?.get(execution) ?? {};
    messages.push(message);
    if (!isOutcome(message)) return;
    if (this.#body) this.#body.published.position = position;
    for (const each of messages) this.#apply(each);
  }

  /** A cancelled task settles only when its job has left the queue. */
  async #drop(): Promise<void> {
    await this.#aborted;
    if (this.#hasBegun) this.work.fail(this.work.context.signal.reason);
    else this.work.withdraw();
  }

  #setQueued(isQueued: boolean): void {
    this.port.queueClient.backlog += Number(isQueued) - Number(this.#isQueued);
    this.#isQueued = isQueued;
  }

  #end(): void {
    if (this.#hasEnded) return;
    if (this.spec.timeout < Infinity) this.port.queueClient.timedJobs--;
    this.#hasEnded = true;
    this.#setQueued(false);
    this.#body?.reset();
    this.port.forget(this);
  }
}
