import { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import { closedError, deletedError, type RecordLog } from "../record-store.js";
import type { Database, Records } from "./database.js";
import type { WebLock } from "./web-lock.js";

// Each record is stored under `[key, position]`.

const PAGE_SIZE = 50;

export const rangeOf = (key: string, from = 0): IDBKeyRange =>
  IDBKeyRange.bound([key, from], [key, Infinity]);

/** How many records a key has. A gap is refused, since an append would write over a later record. */
export async function countRecords(records: Records, key: string): Promise<number> {
  const count = await records.count(rangeOf(key));
  if ((await records.count(rangeOf(key, count))) === 0) return count;
  throw new PlanError("invalid-save", `Some records of ${quote(key)} have been deleted.`);
}

export function indexedDbLog(database: Database, key: string, lock: WebLock): RecordLog {
  const { lost } = lock;
  /** How many records there are, if that is known. */
  let length: number | undefined;
  let isClosed = false;

  function transact<T>(
    mode: IDBTransactionMode,
    work: (records: Records) => Promise<T>,
  ): Promise<T> {
    if (isClosed && !lost.aborted) throw closedError(key);
    return database.transact(mode, work, lost);
  }

  async function measure(): Promise<number> {
    length ??= await transact("readonly", (records) => countRecords(records, key));
    return length;
  }

  return {
    lost,
    async *read() {
      const end = await measure();
      for (let from = 0; from < end; from += PAGE_SIZE) {
        yield* await transact("readonly", (records) =>
          records.getAll(rangeOf(key, from), PAGE_SIZE),
        );
      }
    },
    async append(record) {
      const position = await measure();
      await transact("readwrite", async (records) => {
        if (position > 0 && !(await records.getKey([key, position - 1]))) throw deletedError(key);
        await records.put(record, [key, position]);
      });
      length = position + 1;
    },
    async replace(given) {
      // A second attempt needs them again.
      const all = [...given];
      length = undefined;
      await transact("readwrite", async (records) => {
        await records.delete(rangeOf(key));
        for (const [position, record] of all.entries()) await records.put(record, [key, position]);
      });
      length = all.length;
    },
    close() {
      isClosed = true;
      return lock.release();
    },
  };
}
