import { closedError, type RecordLog } from "../record-store.js";
import type { Appender } from "./appender.js";
import { type Lease, type Leases, TAKEN_OVER } from "./leases.js";
import { packRecords } from "./pack-records.js";
import { readKey } from "./read-key.js";
import type { Table } from "./table.js";

const ROLLED_BACK = "the database no longer has all of its writes, as after a failover";

/**
 * The log of a key that has been taken. Each write raises the version in the key's head, and counts only
 * under this owner's token and above that version. So a write that comes twice, or late, changes nothing.
 */
export function postgresLog(
  table: Table,
  leases: Leases,
  appender: Appender,
  lease: Lease,
): RecordLog {
  const { key, id, token } = lease;
  const lost = lease.lost.signal;
  let confirmed = lease.version;
  let sent = lease.version;
  /** The record of the latest write, if that was an append which failed. It may have been stored. */
  let unconfirmed: string | undefined;
  let closing: Promise<void> | undefined;

  function checkOwner(): void {
    lost.throwIfAborted();
    if (closing) throw closedError(key);
  }

  function lose(why: string): void {
    leases.lose(lease, why);
    checkOwner();
  }

  /** A write that was refused has either been stored by an earlier attempt, or lost its key. */
  async function confirm(isWritten: boolean): Promise<void> {
    if (!isWritten) {
      const [head] = await table.query<{ version: string }>("version", [id, token]);
      if (Number(head?.version) !== sent) lose(head ? ROLLED_BACK : TAKEN_OVER);
    }
    confirmed = sent;
  }

  return {
    lost,
    async *read() {
      checkOwner();
      const found = await readKey(table, key);
      if (found.token !== token) lose(TAKEN_OVER);
      yield* found.records;
    },
    async append(record) {
      checkOwner();
      if (record !== unconfirmed) sent++;
      unconfirmed = record;
      await confirm(await appender.append([id, token, confirmed, sent], record));
      unconfirmed = undefined;
    },
    async replace(records) {
      checkOwner();
      const packed = packRecords(Array.from(records));
      sent++;
      unconfirmed = undefined;
      const written = await table.query("replace", [id, token, confirmed, sent, ...packed]);
      await confirm(written.length > 0);
    },
    close() {
      closing ??= leases.free(lease);
      return closing;
    },
  };
}
