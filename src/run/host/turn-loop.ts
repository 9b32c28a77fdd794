import { nextMacrotask } from "../next-macrotask.js";

/** A run gives the thread back once it has both worked this long and run this many effects. */
const SLICE_MS = 8;
const SLICE_EFFECTS = 128;

/** How many microtasks without an event make a run idle: enough for a resumed body to act on its value. */
const IDLE_MICROTASKS = 200;

export interface TurnTaker {
  now(): number;
  /** Does what is due. Returns false when the run is over. */
  turn(): boolean;
  needsIdleCheck(): boolean;
  onIdle(): void;
}

/**
 * Takes a run's turns, each in a microtask of its own, so that what arrives together is taken in
 * together. It is one async function, so every body is called in the async context that started
 * the run, whoever woke it.
 */
export class TurnLoop {
  #due = true;
  #state: "waiting" | "turning" | "over" = "waiting";
  #wake: (() => void) | undefined;
  #effects = 0;

  /** Asks for a turn. `effects` is how much work led to this. */
  request(effects = 0): void {
    this.#effects += effects;
    this.#due = true;
    this.#wake?.();
    this.#wake = undefined;
  }

  /** Takes turns until none is due. Within a turn it does nothing, since the next one follows. */
  flush(host: TurnTaker): void {
    while (this.#due && this.#state === "waiting") this.#turn(host);
  }

  async run(host: TurnTaker): Promise<void> {
    let busy = 0;
    await undefined;
    for (;;) {
      const began = host.now();
      if (!this.#turn(host)) return;
      busy += host.now() - began;

      if (busy >= SLICE_MS && this.#effects >= SLICE_EFFECTS) {
        busy = this.#effects = 0;
        await nextMacrotask();
        if (host.needsIdleCheck()) host.onIdle();
      } else if (this.#due) await undefined;
      else if (host.needsIdleCheck()) {
        for (let left = IDLE_MICROTASKS; left > 0 && !this.#due; left--) await undefined;
        if (!this.#due) host.onIdle();
      } else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }

  #turn(host: TurnTaker): boolean {
    if (this.#state === "over") return false;
    this.#due = false;
    this.#state = "turning";
    const goesOn = host.turn();
    this.#state = goesOn ? "waiting" : "over";
    return goesOn;
  }
}
