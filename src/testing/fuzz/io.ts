import type { Clock } from "../../index.js";
import { type Expectation, Fields, isThenable, NAME } from "../../internal.js";
import type { TimerQueue } from "../timer-queue.js";
import type { PointSet } from "./point-set.js";
import { type Intercept, wrap } from "./wrap.js";

/** How bodies let `fuzzPlan` order what they do. In `setup` and `check` it holds nothing back. */
export interface FuzzIo {
  /**
   * Makes two points of choice of each call of a function: its effect and its reply. `name` is what
   * the steps call it.
   */
  wrap<Args extends unknown[], Result>(
    target: (...args: Args) => Result,
    name?: string,
  ): (...args: Args) => Promise<Awaited<Result>>;
  /** Does the same for each async method of an object. Its other members stay as they are. */
  wrap<Target extends object>(target: Target, name?: string): Target;
  /** A point of choice: any other step may come before the code that awaits it goes on. */
  step(label?: string): Promise<void>;
  /** Resolves `ms` later in virtual time, or rejects with the signal's reason when that aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** The run's virtual clock, for code that takes one. */
  readonly clock: Required<Clock>;
}

const WRAPPABLE: Expectation<object> = ["a function or an object", (it) => Object(it) === it];

export function createIo(points: PointSet, timers: TimerQueue, intercept: Intercept): FuzzIo {
  return {
    wrap(target: unknown, name?: string): never {
      const fields = new Fields("io.wrap");
      const checked = fields.required("target", target, WRAPPABLE);
      if (isThenable(checked))
        fields.refuse("target", "is a promise: wrap the function that makes it.");
      return wrap(checked, fields.optional("name", name, NAME), intercept) as never;
    },
    async step(label) {
      new Fields("io.step").optional("label", label, NAME);
      if (points.isActive) await points.wait("step", label);
    },
    async sleep(ms, signal) {
      if (points.isActive) await points.after(timers.sleep(ms, signal), "wake");
    },
    clock: {
      now: () => timers.now(),
      setTimeout: (callback, ms) => timers.setTimeout(callback, ms),
      clearTimeout: (id) => timers.clearTimeout(id),
    },
  };
}
