/** Holds a user's value where immer cannot draft it and no serialiser walks into it. */
export class Box<T = unknown> {
  readonly #value: T;

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }
}
