import type { Work } from "../../index.js";
import { quote } from "../../internal.js";
import { isOutcome, type JobMessage, PROTOCOL, type ReadRequest, workerOf } from "../messages.js";
import { deserialize, serializeThrown } from "../serialize.js";
import { toQueuePriority } from "./priority.js";
import { PublishDeduplicator } from "./publish-deduplicator.js";
import type { QueueClient } from "./queue-client.js";
import { ReadRelay } from "./read-relay.js";
import type { ReadSources } from "./read-sources.js";
import type { PendingJob, QueueJob, RunStorage } from "./run-storage.js";

/** What a job needs of its run. */
export interface JobPort {
  readonly queueClient: QueueClient;
  readonly storage: RunStorage;
  readonly sources: ReadSources;
  /** The id of the plan. */
  readonly plan: string;
  forget(job: RemoteJob): void;
}

interface Execution {
  readonly name: string;
  /** The latest poll for workers as it began. */
  readonly since: number;
  relay?: ReadRelay;
}

/** One attempt that workers carry out. It does to the attempt's context what the body does there. */
export class RemoteJob implements PendingJob {
  /** Empty until the run has given it one, which it may find in its log. */
  id = "";
  #execution: Execution | undefined;
  #published: PublishDeduplicator | undefined;
  #aborted: Promise<void> | undefined;
  #isQueued = false;
  #hasEnded = false;

  /** `edges` is a digest of the task's edges, and `results` are serialized. */
  constructor(
    readonly work: Work,
    readonly edges: string,
    readonly results: string,
    private readonly port: JobPort,
  ) {
    this.#setQueued(true);
    work.context.signal.addEventListener("abort", this);
  }

  get size(): number {
    return this.results.length;
  }

  get isActive(): boolean {
    return this.#execution !== undefined;
  }

  toQueueJob(): QueueJob | undefined {
    if (this.#hasEnded || this.#aborted) return undefined;
    const { work, edges, results } = this;
    const { name: task, attempt } = work.context;
    const { queueClient, storage, plan } = this.port;
    const { maxPayload, runId } = queueClient.settings;
    const run = storage.id;
    const durable = runId !== undefined;
    return {
      name: task,
      data: { protocol: PROTOCOL, run, plan, task, edges, attempt, results, maxPayload, durable },
      opts: { jobId: this.id, priority: toQueuePriority(work.priority) },
    };
  }

  /** Handles the abort of the attempt's signal. */
  handleEvent(): void {
    const { reason } = this.work.context.signal;
    if (this.id) this.#abort(reason);
    else this.fail(reason);
  }

  fail(error: unknown): void {
    this.#end();
    this.work.fail(error);
  }

  onMessage(message: JobMessage): void {
    if (this.#hasEnded) return;
    try {
      this.#apply(message);
    } catch (error) {
      this.#abort(error);
      this.fail(error);
    }
  }

  /** Tells the run what the body waits for, or that it is at work. */
  updateWait(): void {
    const { queueClient } = this.port;
    const execution = this.#execution;
    if (this.#hasEnded) return;
    const wait = queueClient.outage ?? (execution ? undefined : queueClient.queueWait);
    if (wait !== undefined) this.work.waitFor(wait);
    else if (execution && queueClient.isMissing(workerOf(execution.name), execution.since)) {
      this.work.waitFor(`${queueClient.queueWait}, since its own has stopped answering`);
    } else this.work.begin();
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
    const { context } = work;
    if (isOutcome(message)) {
      if (message.type === "dropped") void this.#drop();
      else if (message.type === "done") work.succeed(deserialize(message.value));
      else work.fail(deserialize(message.value));
      this.#end();
    } else if (message.type === "began" || message.type === "returned") {
      this.#execution?.relay?.close();
      this.#published?.rewind();
      // This stops the timeout, so that a body that is called again has all of it.
      if (this.#execution) work.waitFor(this.port.queueClient.queueWait);
      const since = this.port.queueClient.polls;
      this.#execution = message.type === "began" ? { name: message.execution, since } : undefined;
      this.#setQueued(!this.#execution);
      this.updateWait();
    } else if (message.type === "publish") {
      this.#published ??= new PublishDeduplicator();
      if (!this.#published.isDuplicate(message.name, message.value))
        context.publish(message.name, deserialize(message.value));
    } else if (message.type === "progress") context.progress(message.fraction);
    else if ("owner" in message) {
      if (message.owner === this.port.storage.owner) this.#relay(message);
      // An earlier coordinator had this read, and the worker asks again if it is still open.
      else if ("name" in message) this.port.sources.demand(context.name, message.name);
    }
  }

  /** A cancelled task settles only when its job has left the queue. */
  async #drop(): Promise<void> {
    await this.#aborted;
    this.work.fail(this.work.context.signal.reason);
  }

  #relay(request: ReadRequest): void {
    const { port } = this;
    const { context } = this.work;
    const execution = this.#execution;
    if (!execution) return;
    port.queueClient.lastReadPoll = port.queueClient.polls;
    execution.relay ??= new ReadRelay({
      context,
      maxPayload: port.queueClient.settings.maxPayload,
      firstIndex: (name) => port.sources.firstIndex(context.name, name),
      reply: (read, reply) =>
        port.storage.sendCommand(execution.name, { type: "reply", read, reply }),
    });
    execution.relay.onRequest(request);
  }

  #setQueued(isQueued: boolean): void {
    this.port.queueClient.backlog += Number(isQueued) - Number(this.#isQueued);
    this.#isQueued = isQueued;
  }

  #end(): void {
    this.#hasEnded = true;
    this.#setQueued(false);
    this.#execution?.relay?.close();
    this.port.forget(this);
  }
}
