import { digestOf } from "../ids.js";

/** Bounds the memory of a body that publishes for ever. */
const MOST_REMEMBERED = 100_000;

/** Finds the events that a body publishes again when its job is called again after a crash. */
export class Repeats {
  readonly #digests: string[] = [];
  #at = 0;

  rewind(): void {
    this.#at = 0;
  }

  /** True for as long as this call of the body publishes just what the one before did. */
  has(name: string, value: string): boolean {
    if (this.#at === MOST_REMEMBERED) return false;
    const digest = digestOf(JSON.stringify(name) + value);
    if (this.#digests[this.#at++] === digest) return true;
    this.#digests.length = this.#at - 1;
    this.#digests.push(digest);
    return false;
  }
}
