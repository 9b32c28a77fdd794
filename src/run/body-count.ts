/** Counts the functions of one call that have not ended, those of its nested plan included. */
export class BodyCount {
  #count = 0;
  #onNone: (() => void) | undefined;

  constructor(private readonly outer: BodyCount | undefined) {}

  get isEmpty(): boolean {
    return this.#count === 0;
  }

  add(change: 1 | -1): void {
    this.#count += change;
    this.outer?.add(change);
    if (this.#count === 0) this.#onNone?.();
  }

  whenEmpty(callback: () => void): void {
    this.#onNone = callback;
  }
}
