import type { RecordLog } from "../record-store.js";
import { type Change, parseRecord, refuseLog } from "./records.js";

export interface LogContents {
  /** The latest text of each entry, in the order in which the entries were first written. */
  readonly entries: Map<string, string>;
  /** The number of the last whole commit, or 0. */
  readonly commit: number;
  /** The characters of all records. */
  readonly size: number;
}

/**
 * Applies a log's whole commits. A torn record or an unfinished commit is passed over: the next write
 * takes its numbers, so the loss of anything that had been stored shows as a gap.
 */
export async function readLog(log: Pick<RecordLog, "read">): Promise<LogContents> {
  const entries = new Map<string, string>();
  const parts: (readonly Change[])[] = [];
  let [commit, base, size, position] = [0, 0, 0, 0];
  for await (const text of log.read()) {
    const record = parseRecord(text, ++position);
    size += text.length;
    if (!record) continue;
    if (record.kind === "base" && position === 1)
      [base, commit] = [record.commit, record.commit - 1];
    // A write that was reported as failed, and so made again, may have been stored after all.
    if (record.commit === commit && record.kind === "end") continue;
    if (record.commit !== commit + 1 || record.part > parts.length) {
      refuseLog(`a record before record ${position} is missing or cut short.`);
    }
    parts.length = record.part;
    parts.push(record.changes);
    if (record.kind !== "end") continue;
    for (const changes of parts.splice(0)) {
      for (const [key, entry] of changes) {
        if (entry === undefined) entries.delete(key);
        else entries.set(key, entry);
      }
    }
    commit++;
  }
  if (commit < base) refuseLog("it is cut short.");
  return { entries, commit, size };
}
