import type { Clock } from "../../../machines/plan/state/clock.js";
import { steadyTimeOn } from "../../../machines/plan/state/clock.js";
import { IDLE_MICROTASKS } from "../idle-microtasks.js";
import { hasFakeTimers, nextMacrotask } from "../next-macrotask.js";

/** A run gives the thread back once it has both worked this long and run this many effects. */
const SLICE_MS = 8;
const SLICE_EFFECTS = 128;

/** It also does after this many retries with no delay, which may be waiting for a fake timer. */
const SLICE_RETRIES = 256;

export interface TurnTaker {
  readonly clock: Clock;
  /** Does what is due. Returns false when the run is over. */
  turn(isFlush: boolean): boolean;
  needsIdleCheck(): boolean;
  onIdle(): void;
}

/**
 * Takes a run's turns, each in a microtask of its own, so that what arrives together is taken in
 * together. It awaits nothing while the run is at rest, because on some hosts a promise dies with
 * the request that made it.
 */
export class TurnLoop {
  #state: "unstarted" | "waiting" | "turning" | "over" = "unstarted";
  #isDue = false;
  /** Stands for the call of `#run` that is taking the turns, if there is one. */
  #runner: object | undefined;
  #busy = 0;
  #effects = 0;
  #retries = 0;

  constructor(private readonly host: TurnTaker) {}

  get isDue(): boolean {
    return this.#isDue;
  }

  start(): void {
    if (this.#state === "unstarted") this.#state = "waiting";
    this.request();
  }

  /** Asks for a turn. `effects` is how much work led to this. */
  request(effects = 0): void {
    this.#effects += effects;
    this.#isDue = true;
    if (!this.#runner && this.#state !== "unstarted") void this.#run();
  }

  /** Counts work between turns, such as a body's `add`, towards the slice. */
  measure<Result>(work: () => Result): Result {
    const began = steadyTimeOn(this.host.clock);
    const result = work();
    if (this.#state !== "turning") this.#busy += steadyTimeOn(this.host.clock) - began;
    return result;
  }

  countRetry(): void {
    this.#retries++;
  }

  /**
   * Takes over from a runner that has given the thread back, and may have died with its request.
   */
  takeOver(): void {
    this.#runner = undefined;
    this.request();
  }

  /** Takes turns until none is due. Within a turn it does nothing, since the next one follows. */
  flush(): void {
    while (this.#isDue && this.#state === "waiting") this.#turn(true);
  }

  async #run(): Promise<void> {
    const { host } = this;
    const runner = {};
    this.#runner = runner;
    await undefined;
    while (this.#runner === runner && this.#state === "waiting") {
      const began = steadyTimeOn(host.clock);
      if (!this.#turn(false)) return;
      this.#busy += steadyTimeOn(host.clock) - began;

      if (this.#isSliceOver()) {
        this.#busy = this.#effects = this.#retries = 0;
        await nextMacrotask();
        if (host.needsIdleCheck()) host.onIdle();
      } else if (this.#isDue) await undefined;
      else if (host.needsIdleCheck()) {
        for (let left = IDLE_MICROTASKS; left > 0 && !this.#isDue; left--) await undefined;
        if (!this.#isDue) host.onIdle();
      } else this.#runner = undefined;
    }
  }

  /** On a virtual clock or fake timers no time passes, so a run there repeats exactly. */
  #isSliceOver(): boolean {
    const hasOwnTime = !!this.host.clock.now;
    if (this.#retries >= SLICE_RETRIES && !hasOwnTime) return true;
    const isLong = this.#busy >= SLICE_MS && this.#effects >= SLICE_EFFECTS;
    return isLong && (hasOwnTime || !hasFakeTimers());
  }

  #turn(isFlush: boolean): boolean {
    this.#isDue = false;
    this.#state = "turning";
    const goesOn = this.host.turn(isFlush);
    this.#state = goesOn ? "waiting" : "over";
    return goesOn;
  }
}
