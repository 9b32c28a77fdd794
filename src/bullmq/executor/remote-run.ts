import { type BodyContext, PlanError, type Run, type Work } from "../../index.js";
import { quote, type TaskSpec, taskNamed } from "../../internal.js";
import { stringify } from "../../persist/index.js";
import { NO_RESULTS, pack } from "../cargo.js";
import { digestEdges, digestPlan } from "../edges.js";
import { digestOf } from "../ids.js";
import type { Added, Entry } from "../messages.js";
import { EarlierJobs } from "./earlier-jobs.js";
import type { Hub } from "./hub.js";
import { Journal, type JournalListener } from "./journal.js";
import { type JobPort, RemoteJob } from "./remote-job.js";
import { ledgerOf, Sources } from "./sources.js";

/** The jobs of one run. */
export class RemoteRun implements JobPort, JournalListener {
  readonly journal: Journal;
  readonly sources: Sources;
  readonly plan: string;
  readonly #jobs = new Map<string, RemoteJob>();
  readonly #earlier = new EarlierJobs();
  /** Attempts that wait for the journal to open, since they may have jobs already. */
  #early: Set<RemoteJob> | undefined = new Set();
  readonly #opened: Promise<void>;
  #ended: Promise<void> | undefined;
  #inputError: unknown;
  #lost: PlanError | undefined;
  #counter = 0;

  /** `after` settles when the run before it with the same `runId` is out of Redis. */
  constructor(
    readonly hub: Hub,
    private readonly run: Run,
    after: unknown,
  ) {
    this.journal = new Journal(hub, this);
    this.sources = new Sources(run);
    hub.watchers.add(this.#explain);
    const { plan, declared } = ledgerOf(run).constants;
    this.plan = plan.id;
    const digest = hub.settings.runId === undefined ? "" : digestPlan(plan.id, declared);
    this.#opened = this.journal.open(digest, this.#packInput(), after).then(() => {
      const jobs = this.#early ?? [];
      this.#early = undefined;
      for (const job of jobs) this.#submit(job);
    });
  }

  take(work: Work, spec: TaskSpec): void {
    const { context } = work;
    if (this.#lost) {
      this.#reject(context.name, this.#lost);
      work.fail(this.#lost);
      return;
    }
    if (this.#inputError) throw this.#inputError;
    const results = spec.needs.length > 0 ? this.#packResults(context) : NO_RESULTS;
    const job = new RemoteJob(work, digestEdges(spec), results, this);
    if (this.#early?.add(job)) job.explain();
    else this.#submit(job);
  }

  hear(entry: Entry): void {
    const job = this.#jobs.get(entry.job);
    if (job) job.hear(entry);
    else if (!entry.job.startsWith(this.journal.owner)) this.#earlier.hear(entry);
  }

  /** Fails all work, also that to come. */
  lose(error: PlanError): void {
    this.#lost ??= error;
    for (const job of this.#unfinished) {
      this.#reject(job.work.context.name, error);
      job.fail(error);
    }
  }

  forget(job: RemoteJob): void {
    this.#early?.delete(job);
    this.#jobs.delete(job.id);
  }

  end(): Promise<void> {
    this.hub.watchers.delete(this.#explain);
    this.journal.release();
    this.#ended ??= this.#opened.then(() => this.journal.end());
    return this.#ended;
  }

  get #unfinished(): RemoteJob[] {
    return [...(this.#early ?? this.#jobs.values())];
  }

  readonly #explain = (): void => {
    for (const job of this.#unfinished) job.explain();
  };

  /** The task is settled from outside, because a retry could only meet the same error. */
  #reject(name: string, error: PlanError): void {
    if (taskNamed(ledgerOf(this.run), name)) this.run.task(name).reject(error);
  }

  #packResults({ name, results }: BodyContext): string {
    return pack(results, `The \`results\` for task ${quote(name)}`, this.hub.settings.maxPayload);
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

  #submit(job: RemoteJob): void {
    const { journal } = this;
    const { name: task, attempt } = job.work.context;
    const added: Added | undefined =
      this.hub.settings.runId === undefined
        ? undefined
        : { type: "added", task, attempt, digest: digestOf(job.edges + job.results) };
    const earlier = added && this.#earlier.take(added, (id) => this.#discard(id, task));
    job.id = earlier?.id ?? `${journal.owner}-${++this.#counter}`;
    this.#jobs.set(job.id, job);
    for (const news of earlier?.news ?? []) job.hear(news);
    job.explain();
    if (!earlier) journal.add(job, added);
    // The coordinator before may have died between noting the job and queueing it.
    else if (!earlier.ended && !job.isAtWork) journal.addAgain(job);
  }

  #discard(job: string, task: string): void {
    const message = `Task ${quote(task)} has other \`results\` since its run was taken over.`;
    void this.journal.abort(job, stringify(new PlanError("cancelled", message)), false);
  }
}
