import { isOutcome, type JobAdded, type LogEntry } from "../messages.js";

/** A job that a coordinator before this one added. */
export interface EarlierJob {
  readonly id: string;
  readonly task: string;
  readonly attempt: number;
  /** Of what its body was given. */
  readonly digest: string;
  messages: LogEntry[];
  ended: boolean;
  aborted: boolean;
  /** Whether the run has started its task, though with an earlier attempt. */
  isReached?: true;
}

/** What the log says of the jobs that a run has taken over and not come to yet. */
export class EarlierJobs {
  readonly #byId = new Map<string, EarlierJob>();
  readonly #byTask = new Map<string, EarlierJob[]>();

  get tasks(): string[] {
    return [...this.#byTask.keys()];
  }

  onEntry(entry: LogEntry): void {
    if (entry.type === "added") {
      const { job: id, task, attempt, digest } = entry;
      const job = { id, task, attempt, digest, messages: [], ended: false, aborted: false };
      this.#byId.set(id, job);
      if (!this.#byTask.get(task)?.push(job)) this.#byTask.set(task, [job]);
      return;
    }
    const job = this.#byId.get(entry.job);
    if (!job || job.aborted) return;
    if (entry.type !== "aborted") {
      if (job.ended) return;
      job.messages.push(entry);
      job.ended = isOutcome(entry) || entry.type === "lost";
    } else if (entry.timeout === undefined) this.#forget(job);
    else {
      // The run had counted the timeout, even if the body's outcome was on its way by then.
      if (job.ended) job.messages.pop();
      job.messages.push({ job: job.id, type: "failed", value: entry.timeout, worked: true });
      job.ended = job.aborted = true;
    }
  }

  /**
   * The job of an attempt. Those of its task that were given other values go to `discard`. A resumed
   * run counts the attempt that was under way as lost, so it gets that one's job unless it has failed.
   */
  take({ task, attempt, digest }: JobAdded, discard: (id: string) => void): EarlierJob | undefined {
    let found: EarlierJob | undefined;
    for (const job of this.#byTask.get(task) ?? []) {
      if (job.digest === digest && job.attempt > attempt) continue;
      this.#forget(job);
      const hasFailed = job.ended && job.messages.at(-1)?.type !== "done";
      if (job.digest === digest && (job.attempt === attempt || !hasFailed)) found = job;
      else if (!job.ended) discard(job.id);
    }
    return found;
  }

  /** A save that has a task's checkpoint also has the events before it, which must not come twice. */
  skipTo(task: string, checkpoint: string | undefined): void {
    const jobs = this.#byTask.get(task) ?? [];
    const isSaved = (it: LogEntry): boolean => it.type === "checkpoint" && it.value === checkpoint;
    const last = jobs.findIndex((job) => !job.isReached && job.messages.some(isSaved));
    for (const [at, job] of jobs.entries()) {
      job.isReached = true;
      if (at > last) continue;
      const end = at < last ? Infinity : job.messages.findIndex(isSaved);
      job.messages = job.messages.filter(({ type }, at) => at > end || type !== "publish");
    }
  }

  /** Forgets all jobs of a task. Those that are unfinished go to `discard`. */
  clear(task: string, discard?: (id: string) => void): void {
    for (const job of this.#byTask.get(task) ?? []) {
      this.#forget(job);
      if (!job.ended) discard?.(job.id);
    }
  }

  #forget(job: EarlierJob): void {
    this.#byId.delete(job.id);
    const rest = this.#byTask.get(job.task)?.filter((other) => other !== job) ?? [];
    if (rest.length > 0) this.#byTask.set(job.task, rest);
    else this.#byTask.delete(job.task);
  }
}
