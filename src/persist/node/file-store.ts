import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Fields, NAME, tagOf } from "../../internal.js";
import { checkKey, type LockOptions, lockedError, type RecordStore } from "../record-store.js";
import { type FileLock, lockFile } from "./file-lock.js";
import { FileLog } from "./file-log.js";
import { fileModeIn, makeFolder, syncFolder } from "./folder.js";
import { ifMissing, isWhole, linesOf } from "./lines.js";
import { HEADER_PREFIX, recordsIn } from "./log-format.js";
import { retryWhileBusy } from "./retry-while-busy.js";

const LOG_NAME = /^\w*-[0-9a-f]{32}\.log$/;
const HEADER_CHUNK_SIZE = 4096;

/** The hash tells keys apart on any file system. What comes before it is for people. */
function fileNameOf(key: string): string {
  const label = key.slice(0, 40).replace(/\W/g, "_") || "_";
  return `${label}-${createHash("sha256").update(key, "utf16le").digest("hex").slice(0, 32)}.log`;
}

/** The key in a file's header. A damaged file is left out with a warning, so that the rest can be listed. */
async function keyIn(folder: string, name: string): Promise<string | undefined> {
  const path = join(folder, name);
  for await (const line of linesOf(path, HEADER_CHUNK_SIZE)) {
    try {
      const key = JSON.parse(line.toString("utf8", HEADER_PREFIX.length));
      if (fileNameOf(key) === name && isWhole(line)) return key;
    } catch {
      // The warning below covers it.
    }
    break;
  }
  // A key may have been removed since the folder was listed.
  if (existsSync(path))
    process.emitWarning(`planchart: the key of ${JSON.stringify(path)} is damaged.`);
  return undefined;
}

/**
 * A store for `openRun` that keeps one file for each key in a folder, which it makes if need be. The
 * kernel's file locks give each key to one process at a time.
 */
export function fileStore(folder: string | URL): RecordStore {
  const given = tagOf(folder) === "URL" ? fileURLToPath(folder) : folder;
  const root = resolve(new Fields("fileStore").required("folder", given, NAME));
  const pathOf = (key: string): string => join(root, fileNameOf(key));

  async function lockKey(key: string, options: LockOptions): Promise<FileLock | undefined> {
    checkKey(key);
    await makeFolder(root);
    return lockFile(`${pathOf(key)}.lock`, await fileModeIn(root), options);
  }

  return {
    async open(key, options) {
      const lock = await lockKey(key, options);
      if (!lock) return undefined;
      const log = new FileLog(pathOf(key), key, lock);
      // A plain object can be spread, or put behind a proxy, by a store that wraps this one.
      return {
        read: () => log.read(),
        append: (record) => log.append(record),
        replace: (records) => log.replace(records),
        close: () => log.close(),
        lost: log.lost,
      };
    },
    async read(key) {
      checkKey(key);
      const records: string[] = [];
      for await (const { record } of recordsIn(pathOf(key), key)) records.push(record);
      return records;
    },
    async keys() {
      const keys: string[] = [];
      for (const name of await readdir(root).catch(ifMissing([]))) {
        const key = LOG_NAME.test(name) ? await keyIn(root, name) : undefined;
        if (key !== undefined) keys.push(key);
      }
      return keys.sort();
    },
    async remove(key) {
      const lock = await lockKey(key, { wait: false });
      if (!lock) throw lockedError(key);
      try {
        for (const suffix of [".new", ""])
          await retryWhileBusy(() => rm(pathOf(key) + suffix, { force: true }));
        await syncFolder(root);
      } finally {
        lock.release();
      }
    },
  };
}
