import { constants } from "node:fs";
import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { PlanError } from "../../index.js";
import type { RecordLog } from "../record-store.js";
import type { FileLock } from "./file-lock.js";
import { isWhole, linesOf } from "./lines.js";

// File format 1: a line that holds the key, then a line for each record.

export const HEADER_PREFIX = "planchart-file:1:";

const { O_WRONLY, O_CREAT, O_APPEND, O_DSYNC } = constants;

/** One call is quicker than two. On macOS, only the second would flush the drive's own cache. */
const SYNCS_ON_WRITE = process.platform === "linux";

/** Node closes a file handle that is collected, which a run that only waits must not cause. */
const openLogs = new Set<FileLog>();

/** Makes a folder's list of files durable. Windows has no call for that. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  await folder.sync().finally(() => folder.close());
}

export class FileLog implements RecordLog {
  readonly #header: string;
  /** Open for appending, unless the file may end in a torn line. */
  #file: FileHandle | undefined;
  /** The bytes of the file's whole lines, once they have been counted. */
  #size: number | undefined;

  constructor(
    private readonly path: string,
    key: string,
    private readonly lock: FileLock,
  ) {
    this.#header = `${HEADER_PREFIX}${JSON.stringify(key)}\n`;
    openLogs.add(this);
  }

  async *read(): AsyncGenerator<string> {
    let size = 0;
    for await (const line of linesOf(this.path)) {
      if (size === 0) this.#checkHeader(line);
      if (!isWhole(line) || size === this.#size) break;
      if (size > 0) yield line.toString("utf8", 0, line.length - 1);
      size += line.length;
    }
    this.#size ??= size;
  }

  async append(record: string): Promise<void> {
    this.#checkLock();
    this.#size ??= await this.#measure();
    const bytes = Buffer.from(`${this.#size === 0 ? this.#header : ""}${record}\n`);
    try {
      if (!this.#file) {
        this.#file = await open(
          this.path,
          SYNCS_ON_WRITE ? O_WRONLY | O_CREAT | O_APPEND | O_DSYNC : "a",
        );
        await this.#file.truncate(this.#size);
        await syncFolder(dirname(this.path));
      }
      await this.#file.appendFile(bytes);
      if (!SYNCS_ON_WRITE) await this.#file.datasync();
      this.#size += bytes.length;
    } catch (error) {
      await this.#closeFile();
      throw error;
    }
  }

  async replace(records: Iterable<string>): Promise<void> {
    this.#checkLock();
    const draft = `${this.path}.new`;
    try {
      const file = await open(draft, "w");
      let size: number;
      try {
        await file.appendFile(this.#header);
        for (const record of records) await file.appendFile(`${record}\n`);
        await file.datasync();
        size = (await file.stat()).size;
      } finally {
        await file.close();
      }
      await this.#closeFile();
      this.#checkLock();
      await rename(draft, this.path);
      this.#size = size;
      await syncFolder(dirname(this.path));
    } catch (error) {
      await rm(draft, { force: true }).catch(() => {});
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#closeFile();
    this.lock.release();
    openLogs.delete(this);
  }

  async #measure(): Promise<number> {
    for await (const _ of this.read());
    return this.#size as number;
  }

  async #closeFile(): Promise<void> {
    // All that counts has been synced, so a failure to close loses nothing.
    await this.#file?.close().catch(() => {});
    this.#file = undefined;
  }

  /** A crash in the first write leaves a beginning of the header, or zeros. */
  #checkHeader(line: Buffer): void {
    const isTorn = !isWhole(line) && line.every((byte) => byte === 0);
    if (isTorn || line.equals(Buffer.from(this.#header).subarray(0, line.length))) return;
    const message = `The file ${JSON.stringify(this.path)} is damaged, or of a newer format.`;
    throw new PlanError("invalid-save", message);
  }

  #checkLock(): void {
    if (this.lock.isHeld()) return;
    const message = `The lock on ${JSON.stringify(this.path)} is gone: it was closed, or its file deleted.`;
    throw new PlanError("locked", message);
  }
}
