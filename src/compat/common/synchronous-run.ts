import type { Plan, Run, Work } from "../../index.js";
import type { Inspect } from "./inspect.js";

/** The `run` of a task whose attempts a `SynchronousRun` hands out. The run never calls it. */
export const placeholderBody = (): void => {};

/**
 * A run that advances on the caller's stack. It calls no body, and hands each attempt that starts to
 * `onStart` once no chart is in a transition, so that a throw from there reaches the caller.
 */
export class SynchronousRun {
  readonly run: Run;
  #started: Work[] = [];
  #isAdvancing = false;

  /** `onStart` gets the attempts of one advance in start order, and maybe none. */
  constructor(
    plan: Plan,
    inspect: Inspect,
    private readonly onStart: (works: Work[]) => void,
  ) {
    this.run = plan.start({ inspect, executor: { join: () => (work) => this.#collect(work) } });
  }

  /** Call it after each command or outcome. Without it, the same happens a few microtasks later. */
  advance(): void {
    const wasAdvancing = this.#isAdvancing;
    this.#isAdvancing = true;
    this.run.flush();
    this.#isAdvancing = wasAdvancing;
    if (!wasAdvancing) this.onStart(this.#started.splice(0));
  }

  #collect(work: Work): boolean {
    const isFirst = this.#started.push(work) === 1;
    if (isFirst && !this.#isAdvancing) queueMicrotask(() => this.advance());
    return true;
  }
}
