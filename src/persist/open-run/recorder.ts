import type { Clock, Run } from "../../index.js";
import {
  defer,
  describeError,
  type Entry,
  quoteMessage,
  RunJournal,
  Timer,
} from "../../internal.js";
import { LogWriter } from "../log/log-writer.js";
import type { LogContents } from "../log/read-log.js";
import type { RecordLog } from "../record-store.js";
import type { Report } from "../reporter.js";
import { checkStorable, EntryEncoder, replacing } from "./entry-text.js";

/** Nothing starts while more tasks than this have ended and are not stored. */
const MAX_UNSTORED = 64;

const FIRST_RETRY_DELAY = 50;
const LAST_RETRY_DELAY = 2000;

export interface RecorderOptions {
  readonly log: RecordLog;
  readonly contents: LogContents;
  /** Entries to keep beside the run's own. */
  readonly extras: readonly Entry[];
  readonly report: Report;
  /** Whether the store must tell a crash from a release, for `maxRestarts`. */
  readonly countsCrashes: boolean;
}

/** Writes a run's changes to its log, one commit at a time, for as long as it owns the key. */
export class Recorder {
  readonly #run: Run;
  readonly #log: RecordLog;
  readonly #report: Report;
  readonly #journal: RunJournal;
  readonly #writer: LogWriter;
  /** What the store had, until the first commit, which holds the whole run. */
  #first: ReadonlyMap<string, string> | undefined;
  readonly #encoder: EntryEncoder;
  readonly #countsCrashes: boolean;
  /** Entries for the next commit, beside the run's own. */
  #extras: Entry[];
  #writing: Promise<void> | undefined;
  /** The callers of `stored`, oldest first. */
  #waiters: ReturnType<typeof defer<void>>[] = [];
  /** Ends the delay after a failed write. */
  #retryNow: (() => void) | undefined;
  #abandoned: { error: unknown } | undefined;
  #released: Promise<void> | undefined;
  #closed: Promise<void> | undefined;
  /** Set if the key was lost or given up before the store had the end of the run. */
  isEndLost = false;

  /** The run must not have started. */
  constructor(run: Run, { log, contents, extras, report, countsCrashes }: RecorderOptions) {
    this.#run = run;
    this.#log = log;
    this.#report = report;
    this.#countsCrashes = countsCrashes;
    this.#encoder = new EntryEncoder(report);
    this.#first = contents.entries;
    this.#extras = [...extras];
    this.#writer = new LogWriter(log, contents, (write) => this.#retry(write), report);
    this.#journal = new RunJournal(run, {
      check: checkStorable,
      onChange: () => this.#write(),
      maxUnstored: MAX_UNSTORED,
      countsCrashes,
    });
  }

  /** Releases the run as soon as its key is lost for good. The run must have started. */
  watchKey(): void {
    const { lost } = this.#log;
    const giveUp = (): void => {
      if (this.#closed) return;
      this.#abandoned = { error: lost?.reason };
      this.#fail(lost?.reason, true);
      this.release().catch(() => {});
      void this.#close();
    };
    if (lost?.aborted) giveUp();
    else lost?.addEventListener("abort", giveUp, { once: true });
  }

  /** Resolves when all so far is stored, and rejects if a write fails first. */
  stored(): Promise<void> {
    if (this.#released) return this.#released;
    if (this.#abandoned) return Promise.reject(this.#abandoned.error);
    const waiter = defer<void>();
    this.#waiters.push(waiter);
    this.#retryNow?.();
    void this.#write();
    return waiter.promise;
  }

  /** Stops the run, stores it as it stood, and frees the key even if that fails. */
  release(): Promise<void> {
    if (this.#released) return this.#released;
    this.#journal.retire();
    // This takes in the results that have just arrived.
    this.#run.flush();
    if (this.#countsCrashes && this.#run.actor.getSnapshot().status !== "done")
      this.#extras.push(["released", true]);
    this.#released = this.stored().finally(() => this.#close());
    if (this.#run.actor.getSnapshot().status === "active") this.#run.actor.stop();
    return this.#released;
  }

  /** Stores the end of the run, for however long the store fails, and frees the key. It never rejects. */
  async finish(): Promise<void> {
    if (this.#run.actor.getSnapshot().status === "done") await this.#write();
    await this.release().catch(() => {
      this.isEndLost = true;
    });
  }

  #write(): Promise<void> | undefined {
    if (!this.#closed) this.#writing ??= this.#writeChanges();
    return this.#writing;
  }

  async #writeChanges(): Promise<void> {
    // What happens in the same turn goes into one commit.
    await undefined;
    try {
      do {
        const waiters = [...this.#waiters];
        const { entries, acknowledge } = this.#journal.take();
        await this.#commit(entries);
        acknowledge();
        for (const waiter of waiters) waiter.resolve();
        this.#waiters = this.#waiters.filter((waiter, at) => waiter !== waiters[at]);
      } while (!this.#closed && (this.#journal.hasChanges || this.#waiters.length > 0));
      this.#writing = undefined;
    } catch (error) {
      // The changes that were taken are gone, so `#writing` stays set and nothing follows them.
      this.#abandoned = { error };
      if (!this.#closed) this.#fail(error, true);
    }
  }

  #commit(entries: Iterable<Entry>): Promise<void> {
    const [stored, extras] = [this.#first, this.#extras.splice(0)];
    this.#first = undefined;
    function* all(): Generator<Entry> {
      yield* entries;
      yield* extras;
    }
    const changes = this.#encoder.encode(all());
    return this.#writer.commit(stored ? replacing(stored, changes) : changes);
  }

  async #retry(write: () => Promise<void>): Promise<void> {
    for (let delay = FIRST_RETRY_DELAY; ; delay *= 2) {
      try {
        await write();
        if (delay > FIRST_RETRY_DELAY) this.#journal.hold(undefined);
        return;
      } catch (error) {
        this.#fail(error, delay === FIRST_RETRY_DELAY && !this.#log.lost?.aborted);
        if (!this.#closed) await this.#sleep(Math.min(delay, LAST_RETRY_DELAY));
        if (this.#closed) throw error;
      }
    }
  }

  #fail(error: unknown, isNew: boolean): void {
    this.#journal.hold(`the store, which fails with ${quoteMessage(describeError(error))}`);
    for (const waiter of this.#waiters.splice(0)) waiter.reject(error);
    if (isNew) this.#report(error);
  }

  #sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      this.#retryNow = (): void => {
        this.#retryNow = undefined;
        timer.stop();
        resolve();
      };
      const timer = new Timer(this.#run.actor.clock as Clock, ms, this.#retryNow);
    });
  }

  #close(): Promise<void> {
    this.#closed ??= Promise.resolve(this.#writing)
      .then(() => this.#log.close())
      .catch(this.#report);
    this.#retryNow?.();
    return this.#closed;
  }
}
