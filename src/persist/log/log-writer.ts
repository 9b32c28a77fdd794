import { nextMacrotask } from "../../internal.js";
import type { RecordLog } from "../record-store.js";
import type { Report } from "../reporter.js";
import { type LogContents, readLog } from "./read-log.js";
import { type Change, formatRecord, recordsOf, refuseLog, sizeOf } from "./records.js";

/** A log is compacted when it is twice as large as its entries, and this many characters more. */
const COMPACTION_MARGIN = 64 * 1024;

/** Calls a write until it succeeds, or rejects to give up. */
export type Retry = (write: () => Promise<void>) => Promise<void>;

function* compacted({ commit, entries }: LogContents): Generator<string> {
  yield formatRecord({ commit, part: 0, kind: "base", changes: [] });
  for (const record of recordsOf(commit, entries, 1)) yield formatRecord(record);
}

/** Appends commits to a log, one at a time, and compacts it now and then. */
export class LogWriter {
  #commit: number;
  #logSize: number;
  readonly #entrySizes = new Map<string, number>();
  #liveSize = 0;
  /** After a compaction has failed, the next waits until the log has reached this size. */
  #nextCompaction = 0;

  constructor(
    private readonly log: RecordLog,
    { entries, commit, size }: LogContents,
    private readonly retry: Retry,
    private readonly report: Report,
  ) {
    this.#commit = commit;
    this.#logSize = size;
    for (const entry of entries) this.#count(entry);
  }

  /** Stores all of the changes or none of them. */
  async commit(changes: Iterable<Change>): Promise<void> {
    for (const record of recordsOf(this.#commit + 1, changes)) {
      // Not after a commit: a log then always ends in an append, which alone can be torn.
      if (record.part === 0 && this.#needsCompaction()) await this.#compact();
      const text = formatRecord(record);
      await this.retry(() => this.log.append(text));
      this.#logSize += text.length;
      for (const change of record.changes) this.#count(change);
      if (record.kind === "end") this.#commit++;
      else await nextMacrotask();
    }
  }

  #count(change: Change): void {
    const [key, text] = change;
    const size = text === undefined ? 0 : sizeOf(change);
    this.#liveSize += size - (this.#entrySizes.get(key) ?? 0);
    if (size > 0) this.#entrySizes.set(key, size);
    else this.#entrySizes.delete(key);
  }

  #needsCompaction(): boolean {
    const limit = Math.max(2 * this.#liveSize + COMPACTION_MARGIN, this.#nextCompaction);
    return this.#commit > 0 && this.#logSize > limit;
  }

  /** A failure here loses nothing, so the run goes on with the longer log. */
  async #compact(): Promise<void> {
    try {
      const contents = await readLog(this.log);
      if (contents.commit !== this.#commit) refuseLog("it has lost records while it was open.");
      await this.log.replace(compacted(contents));
      this.#logSize = this.#liveSize;
      this.#nextCompaction = 0;
    } catch (error) {
      this.#nextCompaction = 2 * this.#logSize;
      this.report(error);
    }
  }
}
