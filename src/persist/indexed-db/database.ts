import { type IDBPDatabase, type IDBPObjectStore, openDB } from "idb";
import { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import { watchPage } from "./page-cache.js";

const RECORDS = "records";

/** A connection that gives no answer for this many ms is taken for dead. */
const TIMEOUT = 30_000;

/** The errors of a connection that has died with no event, as when Safari ends its storage process. */
const DEAD_CONNECTION = ["InvalidStateError", "UnknownError", "TimeoutError"];

export type Records = IDBPObjectStore<unknown, [string], string, "readwrite">;

/** Runs transactions on the records. It connects on first use, and again after a connection has ended. */
export class Database {
  #connection: Promise<IDBPDatabase> | undefined;

  constructor(private readonly name: string) {}

  /** The error for a database in which the application keeps something else. */
  foreignError(cause?: unknown): PlanError {
    const message = `The IndexedDB database ${quote(this.name)} was not made by this version of \`indexedDbStore\`. Give the store a name of its own.`;
    return new PlanError("invalid-plan", message, { cause });
  }

  /**
   * Does all of `work` or none of it, and none once `signal` has aborted. If the connection proves dead,
   * it is done once more on a new one.
   */
  async transact<T>(
    mode: IDBTransactionMode,
    work: (records: Records) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    for (let isLast = false; ; isLast = true) {
      const connection = this.#connect();
      try {
        return await runTransaction(connection, mode, work, signal);
      } catch (error) {
        if (!DEAD_CONNECTION.includes((error as Error | undefined)?.name ?? "")) throw error;
        this.#drop(connection);
        if (isLast) throw error;
      }
    }
  }

  #connect(): Promise<IDBPDatabase> {
    if (!globalThis.indexedDB || !globalThis.navigator?.locks) {
      const message =
        "`indexedDbStore` needs IndexedDB and Web Locks, which a browser has on https and localhost.";
      throw new PlanError("invalid-plan", message);
    }
    if (this.#connection) return this.#connection;
    watchPage();
    const drop = (): void => this.#drop(connection);
    const connection: Promise<IDBPDatabase> = openDB(this.name, 1, {
      upgrade: (database) => void database.createObjectStore(RECORDS),
      blocking: drop,
      terminated: drop,
    }).then(
      (database) => this.#checkLayout(database),
      (error) => Promise.reject(error?.name === "VersionError" ? this.foreignError(error) : error),
    );
    connection.catch(drop);
    this.#connection = connection;
    return connection;
  }

  #checkLayout(database: IDBPDatabase): IDBPDatabase {
    const hasRecords = database.objectStoreNames.contains(RECORDS);
    if (hasRecords && database.transaction(RECORDS).store.keyPath === null) return database;
    database.close();
    throw this.foreignError();
  }

  #drop(connection: Promise<IDBPDatabase>): void {
    if (this.#connection === connection) this.#connection = undefined;
    connection.then((database) => database.close()).catch(() => {});
  }
}

async function runTransaction<T>(
  connection: Promise<IDBPDatabase>,
  mode: IDBTransactionMode,
  work: (records: Records) => Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  signal?.throwIfAborted();
  let fail = (_: unknown): void => {};
  const failure = new Promise<never>((_, reject) => {
    fail = reject;
  });
  let transaction: { abort(): void } | undefined;
  const stop = (error: unknown): void => {
    fail(error);
    try {
      transaction?.abort();
    } catch {
      // It has ended already.
    }
  };
  const onAbort = (): void => stop(signal?.reason);
  const message = `IndexedDB gave no answer within ${TIMEOUT} ms.`;
  const timer = setTimeout(() => stop(new DOMException(message, "TimeoutError")), TIMEOUT);
  signal?.addEventListener("abort", onAbort);
  try {
    const database = await Promise.race([failure, connection]);
    signal?.throwIfAborted();
    const { store, done } = database.transaction(RECORDS, mode, { durability: "strict" });
    transaction = store.transaction;
    const [result] = await Promise.race([failure, Promise.all([work(store as Records), done])]);
    return result;
  } catch (error) {
    stop(error);
    throw error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", onAbort);
  }
}
