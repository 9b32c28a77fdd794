import { Fields, NAME } from "../internal.js";
import { Database } from "./indexed-db/database.js";
import { countRecords, indexedDbLog, rangeOf } from "./indexed-db/indexed-db-log.js";
import { takeLock } from "./indexed-db/web-lock.js";
import {
  checkKey,
  type LockOptions,
  lockedError,
  type RecordLog,
  type RecordStore,
} from "./record-store.js";

/**
 * A store for `openRun` in the IndexedDB database of this name. Web Locks give each key to one tab
 * or worker at a time.
 */
export function indexedDbStore(name: string): RecordStore {
  new Fields("indexedDbStore").required("name", name, NAME);
  const database = new Database(name);

  async function open(key: string, options: LockOptions): Promise<RecordLog | undefined> {
    checkKey(key);
    // A database that cannot be used is refused before any wait.
    await database.transact("readonly", async () => {});
    const lock = await takeLock(name, key, options);
    return lock && indexedDbLog(database, key, lock);
  }

  return {
    open,
    async read(key) {
      checkKey(key);
      return database.transact("readonly", async (records) =>
        (await countRecords(records, key)) > 0 ? records.getAll(rangeOf(key)) : [],
      );
    },
    keys: () =>
      database.transact("readonly", async (records) => {
        const keys: string[] = [];
        for (let cursor = await records.openKeyCursor(); cursor; ) {
          const key = Array.isArray(cursor.key) ? cursor.key[0] : undefined;
          if (typeof key !== "string") throw database.foreignError();
          keys.push(key);
          cursor = await cursor.continue([key, Infinity]);
        }
        return keys;
      }),
    async remove(key) {
      const log = await open(key, { wait: false });
      if (!log) throw lockedError(key);
      await log.replace([]).finally(log.close);
    },
  };
}
