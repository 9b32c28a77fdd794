import { defer } from "../../internal.js";
import type { ConnectionOptions } from "../queue-options.js";
import { RedisClient } from "./client.js";

const REFUSED_RETRY_MS = 1000;
const BLOCK_MS = 5000;
export const PAGE_SIZE = 100;
export const START = "0-0";

/** An entry of a Redis stream: its id, and one field that holds a list of lines as JSON. */
export type Page = [id: string, fields: string[]][];

/** A position in a Redis stream, and the handler of the lines after it. */
export interface Cursor<Line> {
  after: string;
  onLine(line: Line): void;
}

export function readPage<Line>(page: Page, cursor: Cursor<Line>): void {
  for (const [id, [, lines]] of page) {
    cursor.after = id;
    for (const line of JSON.parse(lines as string)) cursor.onLine(line);
  }
}

/** Reads Redis streams on one connection. It gives each line once and in order, across reconnections. */
export class RedisStreamReader<Line> {
  readonly client: RedisClient;
  /** How long to wait before the next read, so that it returns more lines. */
  readDelay = (): number => 0;
  readonly #cursors = new Map<string, Cursor<Line>>();

  readonly #firstRead = defer<void>();
  #hasRead = false;

  /** `writer` is the client that sends the other commands to the same server. */
  constructor(
    connection: ConnectionOptions,
    writer: RedisClient,
    key: string,
    cursor: Cursor<Line>,
  ) {
    this.client = new RedisClient(connection);
    this.subscribe(key, cursor);
    // A reader gets no error from a master that has become a replica, so it follows the writer.
    writer.redis.once("ready", () => writer.redis.on("ready", () => this.#reconnect()));
    void this.#read();
  }

  /** Resolves when a read has worked. */
  get ready(): Promise<void> {
    return this.#firstRead.promise;
  }

  /** Takes effect with the next read, so write to a stream that it reads to end this one. */
  subscribe(key: string, cursor: Cursor<Line>): void {
    this.#cursors.set(key, cursor);
  }

  unsubscribe(key: string): void {
    this.#cursors.delete(key);
  }

  #reconnect(): void {
    const { redis, isClosed } = this.client;
    if (redis.status === "ready" && !isClosed) redis.disconnect(true);
  }

  #readOnce(): Promise<[string, Page][] | null> {
    const keys = [...this.#cursors.keys()];
    const positions = [...this.#cursors.values()].map(({ after }) => after);
    const block = this.#hasRead ? ["BLOCK", BLOCK_MS] : [];
    const args = ["COUNT", PAGE_SIZE, ...block, "STREAMS", ...keys, ...positions];
    return this.client.redis.call("xread", args) as Promise<[string, Page][] | null>;
  }

  async #read(): Promise<void> {
    const { client } = this;
    while (!client.isClosed) {
      let pages: [string, Page][] | null | undefined;
      try {
        pages = await client.retry(() => this.#readOnce());
      } catch {
        // The client has reported it.
        await client.sleep(REFUSED_RETRY_MS);
        continue;
      }
      this.#hasRead = true;
      this.#firstRead.resolve();
      for (const [key, page] of pages ?? []) {
        const cursor = this.#cursors.get(key);
        if (cursor && !client.isClosed) readPage(page, cursor);
      }
      const ms = pages?.every(([, page]) => page.length < PAGE_SIZE) ? this.readDelay() : 0;
      if (ms > 0) await client.sleep(ms);
    }
  }
}
