/** Seeded choices, from a linear congruential generator whose output is mixed. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1);
  }

  #next(): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) | 0;
    const mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    return ((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32;
  }

  chance(share: number): boolean {
    return this.#next() < share;
  }

  between(least: number, most: number): number {
    return least + Math.floor(this.#next() * (most - least + 1));
  }

  pick<const Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)];
  }

  /** One of the items in that share of the calls, and otherwise `undefined`. */
  maybe<const Item>(share: number, items: readonly Item[]): Item | undefined {
    return this.chance(share) ? this.pick(items) : undefined;
  }

  flag(share: number): true | undefined {
    return this.chance(share) || undefined;
  }
}
