import { setImmediate } from "node:timers";
import { packRecords } from "./pack-records.js";
import type { Table } from "./table.js";

/** With batches of this size, the process prepares one while the database stores another. */
const MAX_RECORDS = 32;
const MAX_CHARACTERS = 256 * 1024;

/** The values by which the database decides whether a write counts. */
type Fence = readonly [id: Buffer, token: string, confirmed: number, version: number];

interface Append {
  readonly fence: Fence;
  readonly record: string;
  resolve(isWritten: boolean): void;
  reject(error: unknown): void;
}

/** Sends the appends that a store's runs make in one turn of the event loop as one statement. */
export class Appender {
  #batch: Append[] = [];
  #characters = 0;

  constructor(private readonly table: Table) {}

  /** Resolves to whether the database took the record. */
  append(fence: Fence, record: string): Promise<boolean> {
    if (this.#characters + record.length > MAX_CHARACTERS) this.#flush();
    return new Promise((resolve, reject) => {
      const count = this.#batch.push({ fence, record, resolve, reject });
      this.#characters += record.length;
      if (count === 1) setImmediate(() => this.#flush());
      if (count === MAX_RECORDS) this.#flush();
    });
  }

  #flush(): void {
    const batch = this.#batch;
    if (batch.length === 0) return;
    [this.#batch, this.#characters] = [[], 0];
    this.#send(batch).then(
      (rows) => {
        const written = new Set(rows.map((row) => row.token));
        for (const { fence, resolve } of batch) resolve(written.has(fence[1]));
      },
      (error) => {
        for (const { reject } of batch) reject(error);
      },
    );
  }

  /** The statement for one record takes the database less time to plan. */
  async #send(batch: readonly Append[]): Promise<{ token: string }[]> {
    const { fence, record } = batch[0] as Append;
    if (batch.length === 1) return this.table.query("append", [...fence, Buffer.from(record)]);
    const columns = fence.map((_, at) => batch.map((append) => append.fence[at]));
    const packed = packRecords(batch.map((append) => append.record));
    return this.table.query("appendMany", [...columns, ...packed]);
  }
}
