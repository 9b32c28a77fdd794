import type { Clock } from "../../../machines/plan/state/clock.js";
import { steadyTimeOn } from "../../../machines/plan/state/clock.js";
import { Timer } from "../timer.js";

/** Real timers can fire this many ms early. A larger gap means that the timers are fake. */
const EARLY_MS = 2;

interface TimedWindow {
  readonly clock: Clock;
  /** When it ends, on the steady time. */
  readonly at: number;
  onOver(): void;
}

/**
 * The timers after which rate-limited units return. Each window has its own, so no clock is
 * trusted.
 */
export class WindowTimers {
  readonly #timers = new Map<Timer, TimedWindow>();
  /** The one timer that keeps the process alive. */
  #referenced: Timer | undefined;
  #isAwaited = false;

  /** Returns a way to call it off. */
  start(window: TimedWindow, delay: number, tries = EARLY_MS): () => void {
    const timer = new Timer(window.clock, delay, () => {
      if (!this.#drop(timer)) return;
      const left = window.at - steadyTimeOn(window.clock);
      if (left > 0 && left <= EARLY_MS && tries > 0) this.start(window, left, tries - 1);
      else window.onOver();
      this.keepAlive(this.#isAwaited);
    });
    timer.keepAlive(false);
    this.#timers.set(timer, window);
    this.keepAlive(this.#isAwaited);
    return () => {
      timer.stop();
      this.#drop(timer);
      this.keepAlive(this.#isAwaited);
    };
  }

  /** A process need stay alive for a window only while some task may be waiting for it. */
  keepAlive(isAwaited: boolean): void {
    this.#isAwaited = isAwaited;
    if (this.#timers.size === 0) return;
    this.#referenced ??= this.#timers.keys().next().value;
    this.#referenced?.keepAlive(isAwaited);
  }

  /** How long until the first window ends, or `Infinity`. */
  get timeLeft(): number {
    return [...this.#timers.values()].reduce(
      (least, { clock, at }) => Math.min(least, Math.max(0, at - steadyTimeOn(clock))),
      Infinity,
    );
  }

  /** Ends the windows whose timers have died with their requests. */
  endOverdue(): void {
    for (const [timer, { clock, at, onOver }] of this.#timers) {
      if (at <= steadyTimeOn(clock) && this.#drop(timer)) onOver();
    }
  }

  clear(): void {
    for (const timer of this.#timers.keys()) timer.stop();
    this.#timers.clear();
    this.#referenced = undefined;
  }

  #drop(timer: Timer): boolean {
    if (timer === this.#referenced) this.#referenced = undefined;
    return this.#timers.delete(timer);
  }
}
