/** Makes any string fit for a key or a queue's name, with no two strings alike. */
const escapeName = (name: string): string =>
  name.replace(/[^\w.-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** What Redis holds of one run: its owner and input, its unfinished jobs, and its log. */
export type RunKeys = readonly [meta: string, jobs: string, log: string];

export const DEFAULT_PREFIX = "bull";

/** The names of what planchart keeps in Redis for one BullMQ queue. */
export class Keys {
  /** The name that BullMQ knows the queue by. */
  readonly queue: string;
  /** What BullMQ's keys of the queue begin with. */
  readonly bullmq: string;
  /** The workers, each scored by when it will count as gone. */
  readonly workers: string;
  /** Followed by the id of a worker or an executor. */
  readonly inbox: string;
  /** Followed by the id of a run. */
  readonly runs: string;
  readonly #names: string;

  constructor(
    queue: string,
    readonly prefix: string,
  ) {
    this.queue = escapeName(queue);
    this.bullmq = `${prefix}:${this.queue}:`;
    const own = `${prefix === DEFAULT_PREFIX ? "" : `${prefix}:`}planchart:${this.queue}:`;
    this.workers = `${own}workers`;
    this.inbox = `${own}inbox:`;
    this.runs = `${own}run:`;
    this.#names = `${own}name:`;
  }

  ofRun(id: string): RunKeys {
    const meta = this.runs + id;
    return [meta, `${meta}:jobs`, `${meta}:log`];
  }

  /** Holds the id of the run that now goes by a `runId`. */
  ofName(runId: string): string {
    return this.#names + escapeName(runId);
  }
}
