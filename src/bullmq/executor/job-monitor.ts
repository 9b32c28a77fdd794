import type { JobPlace } from "../redis/queue-scripts.js";
import type { RunStorage } from "./run-storage.js";

/** One check looks at this many jobs in each of so many scripts. The next goes on from there. */
const JOBS_PER_SCRIPT = 1000;
const SCRIPTS_PER_CHECK = 5;

/** What the monitor needs of a job. */
export interface MonitoredJob {
  readonly id: string;
  /** The latest poll of the queue as it was made. */
  readonly createdAt: number;
  /** False until BullMQ has it. */
  readonly isEnqueued: boolean;
  /** There is no `place` while it is in the queue or with a worker. */
  onFound(place: JobPlace | undefined, failedReason: string): void;
}

/** Notices what is done to a run's jobs from outside, as by a dashboard or by `queue.drain()`. */
export class JobMonitor {
  #rest: Iterator<MonitoredJob> | undefined;
  #isChecking = false;

  /** `jobs` are the unfinished ones, oldest first. */
  constructor(
    private readonly jobs: ReadonlyMap<string, MonitoredJob>,
    private readonly storage: RunStorage,
  ) {}

  /** Looks for the jobs that were made before a poll. Most jobs end too soon to be looked for. */
  async check(before: number): Promise<void> {
    if (this.#isChecking) return;
    this.#isChecking = true;
    let scripts = 0;
    do {
      const page = this.#nextPage(before);
      if (page.length === 0) break;
      const findings = await this.storage.findJobs(page.map(({ id }) => id));
      const found = new Map(findings.map((finding) => [finding[0], finding]));
      for (const job of page) {
        const [, place, failedReason = ""] = found.get(job.id) ?? [];
        job.onFound(place, failedReason);
      }
      // Where one job was removed, the whole queue may have been.
      if (!findings.some(([, place]) => place === "removed")) scripts++;
    } while (this.#rest && scripts < SCRIPTS_PER_CHECK);
    this.#isChecking = false;
  }

  #nextPage(before: number): MonitoredJob[] {
    const page: MonitoredJob[] = [];
    this.#rest ??= this.jobs.values();
    while (this.#rest && page.length < JOBS_PER_SCRIPT) {
      const { done, value: job }: IteratorResult<MonitoredJob> = this.#rest.next();
      if (done || job.createdAt >= before) this.#rest = undefined;
      else if (job.isEnqueued) page.push(job);
    }
    return page;
  }
}
