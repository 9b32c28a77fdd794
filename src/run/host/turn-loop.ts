import { nextMacrotask } from "../next-macrotask.js";

/** A run gives the thread back once it has both worked this long and sent this many orders. */
const SLICE_MS = 8;
const SLICE_ORDERS = 128;

/** How many microtasks without news make a run quiet: enough for a woken body to act on its value. */
const QUIET_MICROTASKS = 200;

export interface Pumped {
  now(): number;
  /** Does what is due. Returns false when the run is over. */
  turn(): boolean;
  wantsQuiet(): boolean;
  onQuiet(): void;
}

/**
 * Takes a run's turns, each in a microtask of its own, so that what arrives together is taken in
 * together. It is one async function, so every body is called in the async context that started
 * the run, whoever woke it.
 */
export class Pump {
  #due = true;
  #state: "idle" | "turning" | "over" = "idle";
  #wake: (() => void) | undefined;
  #effects = 0;

  /** Asks for a turn. `orders` is how much work led to this. */
  wake(effects = 0): void {
    this.#effects += effects;
    this.#due = true;
    this.#wake?.();
    this.#wake = undefined;
  }

  /** Takes turns until none is due. Within a turn it does nothing, since the next one follows. */
  flush(host: Pumped): void {
    while (this.#due && this.#state === "idle") this.#turn(host);
  }

  async run(host: Pumped): Promise<void> {
    let busy = 0;
    await undefined;
    for (;;) {
      const began = host.now();
      if (!this.#turn(host)) return;
      busy += host.now() - began;

      if (busy >= SLICE_MS && this.#effects >= SLICE_ORDERS) {
        busy = this.#effects = 0;
        await nextMacrotask();
        if (host.wantsQuiet()) host.onQuiet();
      } else if (this.#due) await undefined;
      else if (host.wantsQuiet()) {
        for (let left = QUIET_MICROTASKS; left > 0 && !this.#due; left--) await undefined;
        if (!this.#due) host.onQuiet();
      } else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }

  #turn(host: Pumped): boolean {
    if (this.#state === "over") return false;
    this.#due = false;
    this.#state = "turning";
    const goesOn = host.turn();
    this.#state = goesOn ? "idle" : "over";
    return goesOn;
  }
}
