import { type IDBPDatabase, openDB } from "idb";
import { PlanError } from "../index.js";
import { Fields, NAME, quote } from "../internal.js";
import {
  checkKey,
  type LockOptions,
  lockedError,
  type RecordLog,
  type RecordStore,
} from "./record-store.js";

// Each record is stored under `[key, position]`.
const RECORDS = "records";
const PAGE_SIZE = 50;
const DURABLE = { durability: "strict" } as const;

type Connect = () => Promise<IDBPDatabase>;
type Unlock = () => Promise<void>;

const recordsOf = (key: string, from = 0): IDBKeyRange =>
  IDBKeyRange.bound([key, from], [key, Infinity]);

/** Connects on first use, and again after the browser or `deleteDatabase` has ended the connection. */
function connector(name: string): Connect {
  let connection: Promise<IDBPDatabase> | undefined;
  const forget = (): void => {
    connection = undefined;
  };
  return async () => {
    if (!globalThis.indexedDB || !globalThis.navigator?.locks) {
      const message =
        "`indexedDbStore` needs IndexedDB and Web Locks, which a browser has on https and localhost.";
      throw new PlanError("invalid-plan", message);
    }
    if (connection) return connection;
    connection = openDB(name, 1, {
      upgrade: (database) => void database.createObjectStore(RECORDS),
      blocking(_from, _to, { target }) {
        (target as IDBDatabase).close();
        forget();
      },
      terminated: forget,
    });
    connection.catch(forget);
    return connection;
  };
}

function takeLock(name: string, { wait, signal }: LockOptions): Promise<Unlock | undefined> {
  return new Promise((resolve, reject) => {
    const options = wait ? { ...(signal && { signal }) } : { ifAvailable: true };
    const released: Promise<unknown> = navigator.locks.request(name, options, (lock) => {
      if (!lock) return resolve(undefined);
      return new Promise<void>((release) =>
        resolve(async () => {
          release();
          await released;
        }),
      );
    });
    released.catch(reject);
  });
}

async function openLog(connect: Connect, key: string, close: Unlock): Promise<RecordLog> {
  let length = await (await connect()).count(RECORDS, recordsOf(key));
  return {
    async *read() {
      for (let from = 0; from < length; from += PAGE_SIZE) {
        yield* await (await connect()).getAll(RECORDS, recordsOf(key, from), PAGE_SIZE);
      }
    },
    async append(record) {
      const { store, done } = (await connect()).transaction(RECORDS, "readwrite", DURABLE);
      const write = async (): Promise<void> => {
        if (length > 0 && !(await store.getKey([key, length - 1]))) {
          throw new PlanError("invalid-save", `The records of ${quote(key)} have been deleted.`);
        }
        await store.put(record, [key, length]);
      };
      await Promise.all([write(), done]);
      length++;
    },
    async replace(records) {
      const { store, done } = (await connect()).transaction(RECORDS, "readwrite", DURABLE);
      let count = 0;
      const write = async (): Promise<void> => {
        await store.delete(recordsOf(key));
        for (const record of records) await store.put(record, [key, count++]);
      };
      const abort = (error: unknown): never => {
        if (!store.transaction.error) store.transaction.abort();
        throw error;
      };
      await Promise.all([write().catch(abort), done]);
      length = count;
    },
    close,
  };
}

/**
 * A store for `openRun` in the IndexedDB database of this name. Web Locks give each key to one tab
 * or worker at a time.
 */
export function indexedDbStore(name: string): RecordStore {
  new Fields("indexedDbStore").required("name", name, NAME);
  const connect = connector(name);

  async function open(key: string, options: LockOptions): Promise<RecordLog | undefined> {
    checkKey(key);
    await connect();
    const unlock = await takeLock(`planchart:${JSON.stringify([name, key])}`, options);
    if (!unlock) return undefined;
    return openLog(connect, key, unlock).catch(async (error) => {
      await unlock();
      throw error;
    });
  }

  return {
    open,
    async keys() {
      const keys: string[] = [];
      let cursor = await (await connect()).transaction(RECORDS).store.openKeyCursor();
      while (cursor) {
        const [key] = cursor.key as [string];
        keys.push(key);
        cursor = await cursor.continue([key, Infinity]);
      }
      return keys;
    },
    async remove(key) {
      const log = await open(key, { wait: false });
      if (!log) throw lockedError(key);
      await log.replace([]).finally(log.close);
    },
  };
}
