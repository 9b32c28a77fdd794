import { PlanError } from "../index.js";
import { describeValue, quote } from "../internal.js";

/** Where `openRun` keeps runs: for each key, a list of lines of text and a lock. */
export interface RecordStore {
  /**
   * Takes a key's lock. While another owner has it, it resolves to `undefined` if `wait` is false.
   * Otherwise it waits, or rejects with the reason of `signal`.
   */
  open(key: string, options: LockOptions): Promise<RecordLog | undefined>;
  /** The keys that have records, sorted. */
  keys(): Promise<string[]>;
  /** Removes a key's records, if it has any. It rejects with `locked` while the key is open. */
  remove(key: string): Promise<void>;
  /**
   * A key's records as they stood at one moment, oldest first, or none. It takes no lock, and changes
   * nothing. `readRun` needs it.
   */
  read?(key: string): Promise<string[]>;
}

export interface LockOptions {
  wait: boolean;
  signal?: AbortSignal | undefined;
}

/** The records of one key, for the owner of its lock, who makes one call at a time. */
export interface RecordLog {
  /** The records, oldest first. */
  read(): AsyncIterable<string> | Iterable<string>;
  /** Resolves once the record is durable. A crash or a failure may leave any beginning of it. */
  append(record: string): Promise<void>;
  /** Puts these records in the place of all others. A crash or a failure leaves the old or the new. */
  replace(records: Iterable<string>): Promise<void>;
  /** Frees the lock. */
  close(): Promise<void>;
  /**
   * Aborts when the key is lost for good, even if no write is under way. Its reason is a `locked` error,
   * with which `append` and `replace` reject from then on. `close` does not abort it.
   */
  readonly lost?: AbortSignal;
}

export const lockedError = (key: string): PlanError =>
  new PlanError("locked", `The key ${quote(key)} is open elsewhere.`);

/** The reason of `RecordLog.lost`. `why` ends the sentence. */
export const lostError = (key: string, why: string): PlanError =>
  new PlanError("locked", `The key ${quote(key)} is lost: ${why}.`);

export const closedError = (key: string): PlanError =>
  new PlanError("locked", `The log of the key ${quote(key)} has been closed.`);

export const deletedError = (key: string): PlanError =>
  new PlanError("invalid-save", `The records of ${quote(key)} have been deleted.`);

export function checkKey(key: unknown): void {
  if (typeof key === "string") return;
  throw new PlanError("invalid-plan", `A key must be a string, but got ${describeValue(key)}.`);
}
