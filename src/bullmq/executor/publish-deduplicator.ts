import { digestOf } from "../ids.js";

/** Bounds the memory of a body that publishes for ever. */
const MAX_DIGESTS = 100_000;

/** Finds the events that a body publishes again when its job is called again after a crash. */
export class PublishDeduplicator {
  /** How many events lie before the next one of the current call. */
  position = 0;
  #restartAt = 0;
  #digests: string[] = [];
  /** The position of the first digest. */
  #offset = 0;

  /** Notes that a later call would go on from here, as after a checkpoint. */
  markRestart(): void {
    this.#restartAt = this.position;
    if (this.position - this.#offset < MAX_DIGESTS / 2) return;
    this.#digests = this.#digests.slice(this.position - this.#offset);
    this.#offset = this.position;
  }

  rewind(): void {
    this.position = this.#restartAt;
  }

  /** True for as long as this call of the body publishes just what the one before did. */
  isDuplicate(name: string, value: string): boolean {
    const at = this.position++ - this.#offset;
    if (at < 0 || at >= MAX_DIGESTS) return false;
    const digest = digestOf(JSON.stringify(name) + value);
    if (this.#digests[at] === digest) return true;
    this.#digests.length = at;
    this.#digests.push(digest);
    return false;
  }
}
