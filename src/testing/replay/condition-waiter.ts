// Taken at load, so that a test runner's fake timers do not stop them.
const { setTimeout: setTimer, clearTimeout: clearTimer } = globalThis;

const LONGEST_TIMER = 2 ** 31 - 1;

/** Lets a replay wait for real bodies, in real time. */
export class ConditionWaiter {
  #listener: (() => void) | undefined;

  /** Has the condition checked again. */
  notify(): void {
    this.#listener?.();
  }

  /** Resolves once `holds` is true, or after `ms`. */
  async until(holds: () => boolean, ms: number): Promise<void> {
    if (holds()) return;
    await new Promise<void>((resolve) => {
      const timer = setTimer(resolve, Math.min(ms, LONGEST_TIMER));
      this.#listener = (): void => {
        if (holds()) resolve(clearTimer(timer));
      };
    });
    this.#listener = undefined;
  }
}
