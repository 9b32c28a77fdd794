import type { Work } from "../../index.js";
import { quote } from "../../internal.js";
import { packThrown, unpack } from "../cargo.js";
import { isEnding, type News, PROTOCOL, type Request, workerOf } from "../messages.js";
import type { Hub } from "./hub.js";
import type { Applicant, Journal, QueueJob } from "./journal.js";
import { toQueuePriority } from "./priority.js";
import { ReadRelay } from "./read-relay.js";
import { Repeats } from "./repeats.js";
import type { Sources } from "./sources.js";

/** What a job needs of its run. */
export interface JobPort {
  readonly hub: Hub;
  readonly journal: Journal;
  readonly sources: Sources;
  /** The id of the plan. */
  readonly plan: string;
  forget(job: RemoteJob): void;
}

interface Execution {
  readonly name: string;
  /** The latest roll call as it began. */
  readonly since: number;
  relay?: ReadRelay;
}

/** One attempt that workers carry out. It does to the attempt's context what the body does there. */
export class RemoteJob implements Applicant {
  /** Empty until the run has given it one, which it may find in its log. */
  id = "";
  #execution: Execution | undefined;
  #repeats: Repeats | undefined;
  #withdrawn: Promise<void> | undefined;
  #isQueued = false;
  #over = false;

  /** `edges` is a digest of the task's links, and `results` are packed. */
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

  get isAtWork(): boolean {
    return this.#execution !== undefined;
  }

  describe(): QueueJob | undefined {
    if (this.#over || this.#withdrawn) return undefined;
    const { work, edges, results } = this;
    const { name: task, attempt } = work.context;
    const { hub, journal, plan } = this.port;
    const { maxPayload, runId } = hub.settings;
    const run = journal.id;
    const durable = runId !== undefined;
    return {
      name: task,
      data: { protocol: PROTOCOL, run, plan, task, edges, attempt, results, maxPayload, durable },
      opts: { jobId: this.id, priority: toQueuePriority(work.priority) },
    };
  }

  /** Hears the abort of the attempt's signal. */
  handleEvent(): void {
    const { reason } = this.work.context.signal;
    if (this.id) this.#withdraw(reason);
    else this.fail(reason);
  }

  fail(error: unknown): void {
    this.#end();
    this.work.fail(error);
  }

  hear(news: News): void {
    if (this.#over) return;
    try {
      this.#apply(news);
    } catch (error) {
      this.#withdraw(error);
      this.fail(error);
    }
  }

  /** Tells the run what the body waits for, or that it is at work. */
  explain(): void {
    const { hub } = this.port;
    const execution = this.#execution;
    if (this.#over) return;
    const wait = hub.outage ?? (execution ? undefined : hub.queued);
    if (wait !== undefined) this.work.waitFor(wait);
    else if (execution && hub.isMissing(workerOf(execution.name), execution.since)) {
      this.work.waitFor(`${hub.queued}, since its own has stopped answering`);
    } else this.work.begin();
  }

  #withdraw(reason: unknown): void {
    if (this.#over) return;
    const { hub, journal } = this.port;
    this.#setQueued(false);
    const what = `The reason for aborting task ${quote(this.work.context.name)}`;
    const isTimeout = (reason as { code?: unknown } | undefined)?.code === "timeout";
    const text = packThrown(reason, what, hub.settings.maxPayload);
    this.#withdrawn ??= journal.abort(this.id, text, isTimeout);
  }

  #apply(news: News): void {
    const { work } = this;
    const { context } = work;
    if (isEnding(news)) {
      if (news.type === "dropped") void this.#drop();
      else if (news.type === "done") work.succeed(unpack(news.value));
      else work.fail(unpack(news.value));
      this.#end();
    } else if (news.type === "began" || news.type === "returned") {
      this.#execution?.relay?.close();
      this.#repeats?.rewind();
      // This stops the timeout, so that a body that is called again has all of it.
      if (this.#execution) work.waitFor(this.port.hub.queued);
      const since = this.port.hub.calls;
      this.#execution = news.type === "began" ? { name: news.execution, since } : undefined;
      this.#setQueued(!this.#execution);
      this.explain();
    } else if (news.type === "publish") {
      this.#repeats ??= new Repeats();
      if (!this.#repeats.has(news.name, news.value)) context.publish(news.name, unpack(news.value));
    } else if (news.type === "progress") context.progress(news.fraction);
    else if ("owner" in news) {
      if (news.owner === this.port.journal.owner) this.#relay(news);
      // An earlier coordinator had this read, and the worker asks again if it is still open.
      else if ("name" in news) this.port.sources.demand(context.name, news.name);
    }
  }

  /** A cancelled task settles only when its job has left the queue. */
  async #drop(): Promise<void> {
    await this.#withdrawn;
    this.work.fail(this.work.context.signal.reason);
  }

  #relay(request: Request): void {
    const { port } = this;
    const { context } = this.work;
    const execution = this.#execution;
    if (!execution) return;
    port.hub.askedAt = port.hub.calls;
    execution.relay ??= new ReadRelay({
      context,
      maxPayload: port.hub.settings.maxPayload,
      firstIndex: (name) => port.sources.firstIndex(context.name, name),
      reply: (read, reply) => port.journal.tell(execution.name, { type: "reply", read, reply }),
    });
    execution.relay.hear(request);
  }

  #setQueued(isQueued: boolean): void {
    this.port.hub.backlog += Number(isQueued) - Number(this.#isQueued);
    this.#isQueued = isQueued;
  }

  #end(): void {
    this.#over = true;
    this.#setQueued(false);
    this.#execution?.relay?.close();
    this.port.forget(this);
  }
}
