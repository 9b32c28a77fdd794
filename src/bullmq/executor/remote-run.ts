import { PlanError, type Run, type Work } from "../../index.js";
import { ledgerOf, quote, refreshRowOf, type TaskSpec, taskNamed } from "../../internal.js";
import { stringify } from "../../persist/codec.js";
import type { JobAdded, JobOptions, LogLine } from "../messages.js";
import { digestPlan } from "../plan-digest.js";
import { NO_RESULTS, serialize } from "../serialize.js";
import { type EarlierJob, EarlierJobs } from "./earlier-jobs.js";
import { JobMonitor } from "./job-monitor.js";
import type { QueueClient, QueueWatcher } from "./queue-client.js";
import { ReadSources } from "./read-sources.js";
import { type JobPort, RemoteJob } from "./remote-job.js";
import { RunInput } from "./run-input.js";
import { RunStorage, type RunStorageListener } from "./run-storage.js";

/** The jobs of one run. */
export class RemoteRun implements JobPort, RunStorageListener, QueueWatcher {
  readonly storage: RunStorage;
  readonly sources: ReadSources;
  readonly plan: string;
  readonly #jobs = new Map<string, RemoteJob>();
  readonly #earlier = new EarlierJobs();
  /** Attempts that wait for the storage to open, since they may have jobs already. */
  #beforeOpen: Set<RemoteJob> | undefined = new Set();
  readonly #input: RunInput;
  /** With a `runId`: how many reruns of each task the log knows of. */
  readonly #reruns = new Map<string, number>();
  readonly #monitor: JobMonitor;
  readonly #opened: Promise<void>;
  #ended: Promise<void> | undefined;
  #fatalError: PlanError | undefined;
  #counter = 0;

  /** `after` settles when the run before it with the same `runId` is out of Redis. */
  constructor(
    readonly queueClient: QueueClient,
    private readonly run: Run,
    after: unknown,
  ) {
    this.storage = new RunStorage(queueClient, this);
    this.sources = new ReadSources(run);
    this.#monitor = new JobMonitor(this.#jobs, this.storage);
    queueClient.watchers.add(this);
    const { plan, declared } = ledgerOf(run).constants;
    this.plan = plan.id;
    const digest = queueClient.settings.runId === undefined ? "" : digestPlan(plan.id, declared);
    this.#input = new RunInput(run, queueClient.settings.maxPayload);
    if (queueClient.settings.runId !== undefined)
      run.on("task", ({ name }) => this.#noticeRerun(name));
    run.on("plan", ({ status }) => {
      if (status === "stopping") for (const job of this.#unfinished) job.withdrawIfQueued();
    });
    this.#opened = this.storage.open(digest, this.#input.first, after).then(() => {
      const jobs = this.#beforeOpen ?? [];
      this.#beforeOpen = undefined;
      for (const task of this.#reruns.keys()) this.#logRerun(task);
      for (const job of jobs) this.#submit(job);
    });
  }

  take(work: Work, spec: TaskSpec): void {
    const { context } = work;
    if (this.#fatalError) {
      this.#reject(context.name, this.#fatalError);
      work.fail(this.#fatalError);
      return;
    }
    const { name } = spec;
    const { results } = work.undo ?? context;
    const text =
      spec.needs.length > 0 || work.undo
        ? this.#serialize(results, "The `results` for", name)
        : NO_RESULTS;
    const job = new RemoteJob(work, spec, text, this.#optionsFor(work, spec), this);
    if (this.queueClient.settings.runId !== undefined) this.#noticeRerun(name);
    if (this.#beforeOpen?.add(job)) job.updateWait();
    else this.#submit(job);
  }

  onLine(entry: LogLine): void {
    if (entry.type === "outdated") {
      // This coordinator has applied its own already.
      if (this.#beforeOpen) this.#earlier.clear(entry.task);
      return;
    }
    const job = this.#jobs.get(entry.job);
    if (job) job.onEntry(entry);
    else if (!entry.job.startsWith(this.storage.owner)) this.#earlier.onEntry(entry);
  }

  /** Fails all work, also that to come. */
  failAll(error: PlanError): void {
    this.#fatalError ??= error;
    for (const job of this.#unfinished) {
      if (job.isEnqueued) job.work.markLost();
      this.#reject(job.work.context.name, error);
      job.fail(error);
    }
  }

  updateWaits(): void {
    for (const job of this.#unfinished) job.updateWait();
  }

  onPoll(): void {
    void this.#monitor.check(this.queueClient.polls - 1);
  }

  forget(job: RemoteJob): void {
    this.#beforeOpen?.delete(job);
    this.#jobs.delete(job.id);
  }

  cancelTask(name: string): void {
    this.run.task(name).cancel();
  }

  end(): Promise<void> {
    this.queueClient.watchers.delete(this);
    this.storage.release();
    this.#ended ??= this.#opened.then(() => this.storage.end());
    return this.#ended;
  }

  get #unfinished(): RemoteJob[] {
    return [...(this.#beforeOpen ?? this.#jobs.values())];
  }

  /** The task is settled from outside, because a retry could only meet the same error. */
  #reject(name: string, error: PlanError): void {
    const ledger = ledgerOf(this.run);
    const task = taskNamed(ledger, name);
    if (!task) return;
    const row = refreshRowOf(ledger, task) ?? task;
    this.run.actor.send({ type: "task.reject", name: row.name, error });
  }

  #optionsFor({ context, undo }: Work, spec: TaskSpec): JobOptions {
    if (undo) {
      const given = this.#serialize(undo.input, "The `input` for the undo of", spec.name);
      const result = this.#serialize(undo.result, "The result of", spec.name);
      return { input: given === this.#input.first ? undefined : given, undo: result };
    }
    const input = this.#input.updated(context);
    const { resumeFrom } = context;
    const { live, topics } = ledgerOf(this.run).constants.plan;
    const declared =
      topics.size > 0 ? [...spec.in.values(), ...spec.after, ...spec.out.values()] : [];
    const buffered = declared.filter((topic) => topics.get(topic)?.buffer);
    return {
      input,
      live: live || undefined,
      buffered: buffered.length > 0 ? buffered : undefined,
      resumeFrom:
        resumeFrom === undefined
          ? undefined
          : this.#serialize(resumeFrom, "The checkpoint of", spec.name),
      undoable: spec.undo ? true : undefined,
    };
  }

  #serialize(value: unknown, what: string, task: string): string {
    return serialize(value, `${what} task ${quote(task)}`, this.queueClient.settings.maxPayload);
  }

  /** A task that is rerun or refreshed must get no earlier job's result, from any coordinator. */
  #noticeRerun(name: string): void {
    const { count = 0, refresh } = taskNamed(ledgerOf(this.run), name)?.reruns ?? {};
    const reruns = count + (refresh?.begun ?? 0);
    if (!reruns || this.#reruns.get(name) === reruns) return;
    this.#reruns.set(name, reruns);
    if (!this.#beforeOpen) this.#logRerun(name);
  }

  /** The jobs that it has not come to yet go too, since they may depend on the task's last result. */
  #logRerun(name: string): void {
    for (const task of new Set([name, ...this.#earlier.tasks])) this.#invalidate(task);
  }

  #invalidate(task: string): void {
    this.#earlier.clear(task, (id) => this.#discard(id, task));
    this.storage.logOutdated(task);
  }

  #submit(job: RemoteJob): void {
    const { storage } = this;
    const isDurable = this.queueClient.settings.runId !== undefined;
    const added = isDurable ? job.toAdded() : undefined;
    const earlier = added && this.#takeEarlier(job, added);
    job.id = earlier?.id ?? `${storage.owner}-${++this.#counter}`;
    this.#jobs.set(job.id, job);
    for (const message of earlier?.messages ?? []) job.onEntry(message);
    job.updateWait();
    if (!earlier) storage.add(job, added);
    // The coordinator before may have died between logging the job and queueing it.
    else if (!earlier.ended && !job.isActive) storage.addAgain(job);
    else job.isEnqueued = true;
  }

  #takeEarlier(job: RemoteJob, added: JobAdded): EarlierJob | undefined {
    const { task } = added;
    const discard = (id: string): void => this.#discard(id, task);
    // The work that is undone must be done again by a run that takes this one over.
    if (job.work.undo) this.#invalidate(job.work.undo.name);
    this.#earlier.skipTo(task, job.options.resumeFrom);
    const earlier = this.#earlier.take(added, discard);
    // An earlier undo may have been of other work. A reader's place in a buffered topic went with its
    // coordinator, so it starts from the place that this run has.
    const isDone = earlier?.messages.at(-1)?.type === "done";
    if (!job.work.undo && (isDone || !job.readsBuffered)) return earlier;
    if (earlier && !earlier.ended) discard(earlier.id);
    this.#earlier.clear(task, discard);
    return undefined;
  }

  #discard(job: string, task: string): void {
    const message = `Task ${quote(task)} starts afresh in the run that has taken over.`;
    void this.storage.abort(job, stringify(new PlanError("cancelled", message)), false);
  }
}
