import type { FieldChanges } from "../model/merged-fields.js";

/** Writes the values of some merged fields as a text with one character for each, to serve as a key. */
export class FieldValues {
  /** The text in which no field has a value. */
  readonly initial: string;
  readonly #places: ReadonlyMap<string, number>;
  readonly #values: unknown[] = [undefined];
  readonly #codes = new Map<unknown, number>([[undefined, 0]]);

  constructor(fields: ReadonlySet<string>) {
    this.#places = new Map([...fields].map((field, place) => [field, place]));
    this.initial = "\0".repeat(fields.size);
  }

  has(field: string): boolean {
    return this.#places.has(field);
  }

  read(text: string, field: string): unknown {
    return this.#values[text.charCodeAt(this.#places.get(field) as number)];
  }

  /** Leaves out the changes to other fields than its own. */
  change(text: string, changes: FieldChanges | undefined): string {
    let changed = text;
    for (const [field, value] of changes ?? []) {
      const place = this.#places.get(field);
      if (place !== undefined)
        changed = changed.slice(0, place) + this.#characterFor(value) + changed.slice(place + 1);
    }
    return changed;
  }

  /** The model makes each error of an undo once, so errors too can go by identity. */
  #characterFor(value: unknown): string {
    if (!this.#codes.has(value)) this.#codes.set(value, this.#values.push(value) - 1);
    return String.fromCharCode(this.#codes.get(value) as number);
  }
}
