import { digestOf } from "../ids.js";

/** Bounds the memory of a body that publishes for ever. */
const MAX_DIGESTS = 100_000;

/** Finds the events that a body publishes again when its job is called again after a crash. */
export class PublishDeduplicator {
  readonly #digests: string[] = [];
  /** How many events the current call of the body has published. */
  position = 0;

  /** Where a call starts that goes on from the latest checkpoint. */
  checkpoint = 0;

  /** True for as long as this call of the body publishes just what the one before did. */
  isDuplicate(name: string, value: string): boolean {
    if (this.position === MAX_DIGESTS) return false;
    const digest = digestOf(JSON.stringify(name) + value);
    if (this.#digests[this.position++] === digest) return true;
    this.#digests.length = this.position - 1;
    this.#digests.push(digest);
    return false;
  }
}
