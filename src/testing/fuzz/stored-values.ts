import { copyData } from "../../internal.js";

/** A save holds values by reference. A store has them as they were when the run was given them. */
export class StoredValues {
  readonly #asStored = new Map<unknown, unknown>();

  record(value: unknown): void {
    if (typeof value === "object") this.#asStored.set(value, copyData(value));
  }

  /** The save as a new process would read it. */
  read<Save>(save: Save): Save {
    const copies = new Map([...this.#asStored].map(([live, stored]) => [live, copyData(stored)]));
    this.#asStored.clear();
    for (const copy of copies.values()) this.record(copy);
    return copyData(save, copies);
  }
}
