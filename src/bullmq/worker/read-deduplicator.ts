import { digestOf } from "../ids.js";

/**
 * The events that a stream has given. A coordinator that takes over sends a topic's history again,
 * and its publishers' events may then come in another order, so they are known by their values.
 */
export class ReadDeduplicator {
  readonly #delivered: { index: number; digest: string }[] = [];
  /** How often each value is yet to come again. It is unknown until the first event after a rewind. */
  #expected: Map<string, number> | undefined = new Map();

  rewind(): void {
    this.#expected = undefined;
  }

  /** Whether the stream has given this event before. If not, it has from now on. */
  isDuplicate(index: number, value: string): boolean {
    const digest = digestOf(value);
    this.#expected ??= this.#countFrom(index);
    const times = this.#expected.get(digest);
    if (times) this.#expected.set(digest, times - 1);
    else this.#delivered.push({ index, digest });
    return !!times;
  }

  /** What has left the topic's history does not come again. */
  #countFrom(first: number): Map<string, number> {
    const counts = new Map<string, number>();
    for (const { index, digest } of this.#delivered) {
      if (index >= first) counts.set(digest, (counts.get(digest) ?? 0) + 1);
    }
    return counts;
  }
}
