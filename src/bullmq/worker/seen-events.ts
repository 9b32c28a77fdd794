import { digestOf } from "../ids.js";

/**
 * The events that a stream has given. A coordinator that takes over sends a topic's history again,
 * and its publishers' events may then come in another order, so they are known by their values.
 */
export class SeenEvents {
  readonly #given: { index: number; digest: string }[] = [];
  /** How often each value is yet to come again. It is unknown until the first event after a rewind. */
  #due: Map<string, number> | undefined = new Map();

  rewind(): void {
    this.#due = undefined;
  }

  /** Whether the stream has given this event before. If not, it has from now on. */
  has(index: number, value: string): boolean {
    const digest = digestOf(value);
    this.#due ??= this.#countFrom(index);
    const times = this.#due.get(digest);
    if (times) this.#due.set(digest, times - 1);
    else this.#given.push({ index, digest });
    return !!times;
  }

  /** What has left the topic's history does not come again. */
  #countFrom(first: number): Map<string, number> {
    const counts = new Map<string, number>();
    for (const { index, digest } of this.#given) {
      if (index >= first) counts.set(digest, (counts.get(digest) ?? 0) + 1);
    }
    return counts;
  }
}
