import type { SavedRun } from "../../index.js";
import { isThenable, withoutPause } from "../../internal.js";
import { stringifySave } from "../codec.js";
import type { Report } from "../reporter.js";

/** Whether the store holds the save, or a promise of that if the store is asynchronous. */
export type WriteResult = boolean | Promise<boolean>;

type Stage = "encoding" | "storing";

/** Puts saves into a store, one call at a time. It never throws, and reports consecutive failures once. */
export class SaveWriter {
  /** What the store is known to hold. */
  #stored: { text: string; unpaused: string } | undefined;
  readonly #reported = new Set<Stage>();

  constructor(
    private readonly store: (text: string) => unknown,
    private readonly report: Report,
  ) {}

  /**
   * Gives `undefined` if the store has this save already. A pause of the whole run is written only
   * with another change, or by a flush.
   */
  write(take: () => SavedRun, isFlush: boolean): WriteResult | undefined {
    let stage: Stage = "encoding";
    try {
      const save = take();
      const text = stringifySave(save);
      const unpaused = save.state?.paused ? stringifySave(withoutPause(save)) : text;
      const isStored = isFlush ? text === this.#stored?.text : unpaused === this.#stored?.unpaused;
      if (isStored) return undefined;

      stage = "storing";
      this.#stored = undefined;
      const succeed = (): true => {
        this.#stored = { text, unpaused };
        this.#reported.clear();
        return true;
      };
      const stored = this.store(text);
      if (!isThenable(stored)) return succeed();
      return Promise.resolve(stored).then(succeed, (error) => this.#fail(stage, error));
    } catch (error) {
      return this.#fail(stage, error);
    }
  }

  #fail(stage: Stage, error: unknown): false {
    if (!this.#reported.has(stage)) {
      this.#reported.add(stage);
      this.report(error);
    }
    return false;
  }
}
