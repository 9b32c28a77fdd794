import { constants, fstatSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { dirname } from "node:path";
import { clearInterval, setInterval } from "node:timers";
import { closedError, deletedError, lostError, type RecordLog } from "../record-store.js";
import type { FileLock } from "./file-lock.js";
import { syncFolder } from "./folder.js";
import { ifMissing } from "./lines.js";
import { headerOf, recordsIn } from "./log-format.js";
import { replaceFile } from "./replace-file.js";
import { retryWhileBusy } from "./retry-while-busy.js";

/** One call is quicker than two. On macOS, only the second would flush the drive's own cache. */
const SYNCS_ON_WRITE = process.platform === "linux";

/** Windows cannot truncate a file that is open for appending, so each write names its position. */
const FLAGS = constants.O_WRONLY | (SYNCS_ON_WRITE ? constants.O_DSYNC : 0);

/** An owner looks this often, in ms, whether its lock file is still there. */
const LOCK_CHECK_INTERVAL = 1000;

export class FileLog implements RecordLog {
  readonly #lost = new AbortController();
  readonly lost = this.#lost.signal;
  /** It also keeps the log from being collected, which would close its file. */
  readonly #lockCheck = setInterval(() => this.#watchLock(), LOCK_CHECK_INTERVAL).unref();
  #isClosed = false;
  /** Open for writing, unless the file may end in a torn line. */
  #file: FileHandle | undefined;
  /** Where the last whole record ends, once that is known. It is 0 if there is none. */
  #size: number | undefined;

  constructor(
    private readonly path: string,
    private readonly key: string,
    private readonly lock: FileLock,
  ) {}

  async *read(): AsyncGenerator<string> {
    let size = 0;
    for await (const { record, end } of recordsIn(this.path, this.key)) {
      if (size === this.#size) break;
      yield record;
      size = end;
    }
    if (this.#size === undefined && size === 0) this.#warnIfCutShort();
    this.#size ??= size;
  }

  async append(record: string): Promise<void> {
    this.#checkLock();
    this.#size ??= await this.#measure();
    // A file comes into being whole, so that no crash leaves one that looks empty.
    if (this.#size === 0) return this.replace([record]);
    const bytes = Buffer.from(`${record}\n`);
    try {
      const file = await this.#openAt(this.#size);
      for (let at = 0; at < bytes.length; ) {
        at += (await file.write(bytes, at, bytes.length - at, this.#size + at)).bytesWritten;
      }
      if (!SYNCS_ON_WRITE) await file.datasync();
      this.#size += bytes.length;
    } catch (error) {
      await this.#closeFile();
      throw error;
    }
  }

  async replace(records: Iterable<string>): Promise<void> {
    this.#checkLock();
    function* lines(header: string): Generator<string> {
      yield header;
      for (const record of records) yield `${record}\n`;
    }
    await this.#closeFile();
    this.#size = await replaceFile(this.path, lines(headerOf(this.key)), () => this.#checkLock());
    await syncFolder(dirname(this.path));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#lockCheck);
    await this.#closeFile();
    this.lock.release();
  }

  async #measure(): Promise<number> {
    for await (const _ of this.read());
    return this.#size as number;
  }

  /** Gives the file, cut to this size. A write to one that was deleted or emptied would be lost. */
  async #openAt(size: number): Promise<FileHandle> {
    const isNew = !this.#file;
    this.#file ??= await retryWhileBusy(() => open(this.path, FLAGS)).catch(ifMissing(undefined));
    const found = this.#file && fstatSync(this.#file.fd);
    if (!this.#file || !found?.nlink || found.size < size) throw deletedError(this.key);
    if (isNew) {
      await this.#file.truncate(size);
      await syncFolder(dirname(this.path));
    }
    return this.#file;
  }

  async #closeFile(): Promise<void> {
    // All that counts has been synced, so a failure to close loses nothing.
    await this.#file?.close().catch(() => {});
    this.#file = undefined;
  }

  #warnIfCutShort(): void {
    const size = statSync(this.path, { throwIfNoEntry: false })?.size;
    if (size === undefined || size === Buffer.byteLength(headerOf(this.key))) return;
    const file = JSON.stringify(this.path);
    process.emitWarning(`planchart: ${file} is empty or cut short, so its key has no run.`);
  }

  #checkLock(): void {
    this.lost.throwIfAborted();
    if (this.#isClosed) throw closedError(this.key);
    if (this.lock.isHeld()) return;
    clearInterval(this.#lockCheck);
    this.#lost.abort(lostError(this.key, `the lock on ${JSON.stringify(this.path)} was deleted`));
    throw this.lost.reason;
  }

  #watchLock(): void {
    try {
      this.#checkLock();
    } catch {
      // A loss is told through `lost`, and the next write meets any other error again.
    }
  }
}
