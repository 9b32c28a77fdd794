import { type Expectation, Fields, hasMethods, RECORD } from "../../internal.js";
import {
  checkKey,
  type LockOptions,
  lockedError,
  type RecordLog,
  type RecordStore,
} from "../record-store.js";
import { Appender } from "./appender.js";
import { Leases } from "./leases.js";
import { postgresLog } from "./postgres-log.js";
import { readKey } from "./read-key.js";
import { type PostgresPool, Table } from "./table.js";

export interface PostgresStoreOptions {
  /** The table, as `name` or `schema.name`. It is made if it is missing. Default: `"planchart_runs"`. */
  table?: string | undefined;
  /** For how many ms an owner that has died or frozen keeps its keys. Default: 15,000. */
  lease?: number | undefined;
}

const POOL: Expectation<PostgresPool> = [
  "a `Pool` of the package pg",
  (it) => hasMethods(it, "query"),
];

const TABLE: Expectation<string> = [
  "`name` or `schema.name`, each of up to 63 ASCII letters, digits and underscores",
  (it) => typeof it === "string" && /^\w{1,63}(\.\w{1,63})?$/.test(it),
];

const LEASE: Expectation<number> = [
  "a whole number of milliseconds from 100 to 86,400,000",
  (it) => Number.isInteger(it) && (it as number) >= 100 && (it as number) <= 86_400_000,
];

/**
 * A store for `openRun` in a table of PostgreSQL, for processes that share no disk. A lease gives each
 * key to one of them at a time, and the database refuses the writes of an owner that has lost it.
 *
 * @example
 * const store = postgresStore(new pg.Pool({ connectionString: process.env.DATABASE_URL }));
 */
export function postgresStore(pool: PostgresPool, options: PostgresStoreOptions = {}): RecordStore {
  const fields = new Fields("postgresStore");
  // A connection string is not quoted, since it may hold a password.
  if (typeof pool === "string") fields.refuse("pool", `must be ${POOL[0]}, but got a string.`);
  fields.required("pool", pool, POOL);
  if (hasMethods(pool, "escapeIdentifier")) {
    fields.refuse("pool", `must be ${POOL[0]}, but got a \`Client\`, which cannot reconnect.`);
  }
  fields.only(fields.required("options", options, RECORD), ["table", "lease"]);
  const name = fields.optional("table", options.table, TABLE) ?? "planchart_runs";
  const duration = fields.optional("lease", options.lease, LEASE) ?? 15_000;
  const table = new Table(pool, name, duration);
  const leases = new Leases(table, duration);
  const appender = new Appender(table);

  async function open(key: string, lockOptions: LockOptions): Promise<RecordLog | undefined> {
    checkKey(key);
    const lease = await leases.take(key, lockOptions);
    return lease && postgresLog(table, leases, appender, lease);
  }

  return {
    open,
    async read(key) {
      checkKey(key);
      return (await readKey(table, key)).records;
    },
    async keys() {
      const rows = await table.query<{ key: string }>("keys");
      return rows.map(({ key }) => Buffer.from(key, "base64").toString("utf16le")).sort();
    },
    async remove(key) {
      const log = await open(key, { wait: false });
      if (!log) throw lockedError(key);
      await log.replace([]).finally(log.close);
    },
  };
}
