import type { Clock } from "../../../machines/plan/state/clock.js";
import { steadyTimeOn } from "../../../machines/plan/state/clock.js";
import { Timer } from "../timer.js";

/** Real timers can fire this many ms early. A larger gap means that the timers are fake. */
const EARLY_MS = 2;

/** The timers after which rate-limited units return. Each window has its own, so no clock is trusted. */
export class WindowTimers {
  readonly #timers = new Set<Timer>();
  /** The one timer that keeps the process alive. */
  #referenced: Timer | undefined;
  #isAwaited = false;

  constructor(
    private readonly clock: Clock,
    private readonly onOver: (at: number) => void,
  ) {}

  start(at: number, delay: number, tries = EARLY_MS): void {
    const timer = new Timer(this.clock, delay, () => {
      this.#timers.delete(timer);
      if (timer === this.#referenced) this.#referenced = undefined;
      const left = at - steadyTimeOn(this.clock);
      if (left > 0 && left <= EARLY_MS && tries > 0) this.start(at, left, tries - 1);
      else this.onOver(at);
    });
    timer.keepAlive(false);
    this.#timers.add(timer);
    if (tries < EARLY_MS) this.keepAlive(this.#isAwaited);
  }

  /** A process need stay alive for a window only while some task may be waiting for it. */
  keepAlive(isAwaited: boolean): void {
    this.#isAwaited = isAwaited;
    if (this.#timers.size === 0) return;
    this.#referenced ??= this.#timers.values().next().value;
    this.#referenced?.keepAlive(isAwaited);
  }

  clear(): void {
    for (const timer of this.#timers) timer.stop();
    this.#timers.clear();
  }
}
