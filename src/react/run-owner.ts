import type { Plan, Run, RunOptions } from "../index.js";
import { checkOptions, isEvent } from "./checks.js";
import { followRun, IDLE, type PlanState } from "./plan-state.js";
import type { Store } from "./use-store.js";

/** What a component last rendered with. */
export interface Recipe {
  plan: Pick<Plan, "start">;
  options: RunOptions;
}

/** Owns the runs of one component. Making one has no effect, so React may throw it away. */
export class RunOwner implements Store<PlanState> {
  readonly #listeners = new Set<() => void>();
  /** The latest run, and superseded ones that are still stopping. */
  readonly #unfinished = new Set<Run>();
  #state = IDLE;
  #unfollow: (() => void) | undefined;
  #isMounted = false;
  #needsStart = true;

  constructor(public recipe: Recipe) {}

  readonly subscribe = (notify: () => void): (() => void) => {
    this.#listeners.add(notify);
    return () => this.#listeners.delete(notify);
  };

  readonly read = (): PlanState => this.#state;

  readonly start = (given?: unknown): Run => {
    const overrides = isEvent(given) ? undefined : given;
    checkOptions("start", overrides);
    // Queued ahead of the run's first turn, so that a start after an unmount calls no body.
    if (!this.#isMounted) this.#stopUnlessMounted();
    const { plan, options } = this.recipe;
    // If this throws, the previous run goes on.
    const run = plan.start({ ...options, ...(overrides as RunOptions | undefined) });
    const previous = this.#state.run;
    this.#needsStart = false;
    this.#unfinished.add(run);
    void run.done.then(() => this.#unfinished.delete(run));
    this.#unfollow?.();
    this.#unfollow = followRun(run, (state) => this.#show(state));
    void previous?.cancel();
    return run;
  };

  readonly cancel = async (reason?: unknown): Promise<Awaited<Run["done"]> | undefined> =>
    this.#state.run?.cancel(isEvent(reason) ? undefined : reason);

  /** The component's effect. Returns its clean-up. */
  mount(manual: boolean): () => void {
    if (this.#needsStart && !manual) this.start();
    this.#isMounted = true;
    return () => {
      this.#isMounted = false;
      this.#stopUnlessMounted();
    };
  }

  /** StrictMode and hot reloading mount again in the same tick, and then the run goes on. */
  #stopUnlessMounted(): void {
    queueMicrotask(() => {
      if (this.#isMounted) return;
      for (const run of this.#unfinished) {
        // A hidden `<Activity>` comes back with its state, and then takes up what was cut short.
        if (run.status === "running" || run.status === "paused") this.#needsStart = true;
        run.actor.stop();
      }
    });
  }

  #show(state: PlanState): void {
    if (state === this.#state) return;
    this.#state = state;
    for (const notify of [...this.#listeners]) notify();
  }
}
