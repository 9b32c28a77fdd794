import { PlanError, type Run, type Work } from "../../index.js";
import { stringify } from "../../persist/index.js";
import { NO_RESULTS, pack } from "../cargo.js";
import { digestEdges } from "../edges.js";
import { digestOf } from "../ids.js";
import { quote, type TaskSpec, taskNamed } from "../internals.js";
import { type Entry, PROTOCOL } from "../messages.js";
import { EarlierJobs } from "./earlier-jobs.js";
import type { Hub } from "./hub.js";
import { Journal, type JournalListener, type QueueJob } from "./journal.js";
import { toQueuePriority } from "./priority.js";
import { type JobPort, RemoteJob } from "./remote-job.js";
import { ledgerOf, Sources } from "./sources.js";

interface Offer {
  readonly work: Work;
  readonly edges: string;
  readonly results: string;
}

/** The jobs of one run. */
export class RemoteRun implements JobPort, JournalListener {
  readonly journal: Journal;
  readonly sources: Sources;
  readonly #jobs = new Map<string, RemoteJob>();
  readonly #earlier = new EarlierJobs();
  /** Attempts that wait for the journal to open, since they may have jobs already. */
  #early: Set<Offer> | undefined = new Set();
  readonly #opened: Promise<void>;
  #ended: Promise<void> | undefined;
  #inputError: unknown;
  #lost: PlanError | undefined;
  #counter = 0;

  /** `after` settles when the run before it with the same `runId` is out of Redis. */
  constructor(
    readonly hub: Hub,
    private readonly run: Run,
    { restored, after }: { restored: boolean; after: unknown },
  ) {
    this.journal = new Journal(hub, this);
    this.sources = new Sources(run);
    hub.watchers.add(this.#explain);
    this.#opened = this.journal.open(this.#packInput(), restored, after).then(() => {
      const offers = this.#early ?? [];
      this.#early = undefined;
      for (const offer of offers) this.#submit(offer);
    });
  }

  take(work: Work, spec: TaskSpec): void {
    const { context } = work;
    if (this.#lost) {
      this.#reject(work, this.#lost);
      return;
    }
    if (this.#inputError) throw this.#inputError;
    const what = `The \`results\` for task ${quote(context.name)}`;
    const { maxPayload } = this.hub.settings;
    const results = spec.needs.length > 0 ? pack(context.results, what, maxPayload) : NO_RESULTS;
    const offer = { work, results, edges: digestEdges(spec) };
    if (this.#early) this.#hold(offer);
    else this.#submit(offer);
  }

  hear(entry: Entry): void {
    const job = this.#jobs.get(entry.job);
    if (job) job.hear(entry);
    else if (!entry.job.startsWith(this.journal.owner)) this.#earlier.hear(entry);
  }

  /** Fails all work, also that to come. */
  lose(error: PlanError): void {
    this.#lost ??= error;
    for (const { work } of [...(this.#early ?? []), ...this.#jobs.values()]) {
      this.#reject(work, error);
    }
    this.#early?.clear();
    this.#jobs.clear();
  }

  forget(job: RemoteJob): void {
    this.#jobs.delete(job.id);
  }

  end(): Promise<void> {
    this.hub.watchers.delete(this.#explain);
    this.#ended ??= this.#opened.then(() => this.journal.end());
    return this.#ended;
  }

  readonly #explain = (): void => {
    const { hub } = this;
    for (const { work } of this.#early ?? []) work.waitFor(hub.outage ?? hub.queued);
    for (const job of this.#jobs.values()) job.explain();
  };

  /** The task is settled from outside, because a retry could only meet the same error. */
  #reject(work: Work, error: PlanError): void {
    const { name } = work.context;
    if (taskNamed(ledgerOf(this.run), name)) this.run.task(name).reject(error);
    work.fail(error);
  }

  #packInput(): string {
    const { input } = this.run.actor.getSnapshot().context;
    try {
      return pack(input.value, "The run's input", this.hub.settings.maxPayload);
    } catch (error) {
      // It is no fault in a run that sends no task to a worker.
      this.#inputError = error;
      return "unsent";
    }
  }

  #hold(offer: Offer): void {
    const { work } = offer;
    const { signal } = work.context;
    this.#early?.add(offer);
    work.waitFor(this.hub.outage ?? this.hub.queued);
    signal.addEventListener("abort", () => {
      if (this.#early?.delete(offer)) work.fail(signal.reason);
    });
  }

  #submit(offer: Offer): void {
    const { journal } = this;
    const { work, edges, results } = offer;
    const { name: task, attempt } = work.context;
    const digest = this.hub.settings.runId === undefined ? "" : digestOf(edges + results);
    const earlier = this.#earlier.take({ task, attempt, digest }, (id) => {
      const message = `Task ${quote(task)} has other \`results\` since its run was restored.`;
      void journal.abort(id, stringify(new PlanError("cancelled", message)), false);
    });
    const id = earlier?.id ?? `${journal.owner}-${++this.#counter}`;
    const job = new RemoteJob(id, work, this);
    this.#jobs.set(id, job);
    for (const news of earlier?.news ?? []) job.hear(news);
    job.explain();
    if (!earlier) journal.add(this.#describe(id, offer), { type: "added", task, attempt, digest });
    // The coordinator before may have died between noting the job and queueing it.
    else if (!earlier.ended && !job.isAtWork) journal.add(this.#describe(id, offer));
  }

  #describe(jobId: string, { work, edges, results }: Offer): QueueJob {
    const { name: task, attempt } = work.context;
    const { maxPayload, runId } = this.hub.settings;
    const plan = ledgerOf(this.run).fixed.plan.id;
    const run = this.journal.id;
    const durable = runId !== undefined;
    return {
      name: task,
      data: { protocol: PROTOCOL, run, plan, task, edges, attempt, results, maxPayload, durable },
      opts: {
        jobId,
        priority: toQueuePriority(work.priority),
        attempts: 1,
        removeOnComplete: true,
      },
    };
  }
}
