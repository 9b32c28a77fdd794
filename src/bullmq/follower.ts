import { Link } from "./link.js";
import type { ConnectionOptions } from "./queue-options.js";

const BLOCK_MS = 5000;
export const PAGE = 100;
export const START = "0-0";

/** An entry of a Redis stream: its id, and one field that holds a list of lines as JSON. */
export type Page = [id: string, fields: string[]][];

/** A place in a stream, and who hears the lines after it. */
export interface Cursor<Line> {
  after: string;
  hear(line: Line): void;
}

export function readPage<Line>(page: Page, cursor: Cursor<Line>): void {
  for (const [id, [, lines]] of page) {
    cursor.after = id;
    for (const line of JSON.parse(lines as string)) cursor.hear(line);
  }
}

/** Follows streams on one connection. Each line is heard once and in order, across reconnections. */
export class Follower<Line> {
  readonly link: Link;
  /** How long to let lines gather before the next read. */
  pause = (): number => 0;
  readonly #cursors = new Map<string, Cursor<Line>>();

  constructor(connection: ConnectionOptions, key: string, cursor: Cursor<Line>) {
    this.link = new Link(connection);
    this.follow(key, cursor);
    void this.#read();
  }

  /** Takes effect with the next read, so write to a stream that is followed to end this one. */
  follow(key: string, cursor: Cursor<Line>): void {
    this.#cursors.set(key, cursor);
  }

  leave(key: string): void {
    this.#cursors.delete(key);
  }

  async #read(): Promise<void> {
    const { link } = this;
    while (!link.isClosed) {
      const pages = await link.insist(() => {
        const keys = [...this.#cursors.keys()];
        const places = [...this.#cursors.values()].map(({ after }) => after);
        const given = ["COUNT", PAGE, "BLOCK", BLOCK_MS, "STREAMS", ...keys, ...places];
        return link.redis.call("xread", given) as Promise<[string, Page][] | null>;
      });
      for (const [key, page] of pages ?? []) {
        const cursor = this.#cursors.get(key);
        if (cursor && !link.isClosed) readPage(page, cursor);
      }
      const ms = pages?.every(([, page]) => page.length < PAGE) ? this.pause() : 0;
      if (ms > 0) await link.sleep(ms);
    }
  }
}
