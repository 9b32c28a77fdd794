import type { Plan, Run, RunOptions } from "../index.js";
import { checkOptions, isEvent } from "./checks.js";
import { IDLE, type PlanState, subscribeToPlanState } from "./plan-state.js";
import type { Store } from "./use-store.js";

/** What a component last rendered with. */
export interface PlanAndOptions {
  plan: Pick<Plan, "start">;
  options: RunOptions;
}

/** Owns the runs of one component. Making one has no effect, so React may throw it away. */
export class RunOwner implements Store<PlanState> {
  readonly #listeners = new Set<() => void>();
  /** The latest run, and superseded ones that are still stopping. */
  readonly #unfinished = new Set<Run>();
  #state = IDLE;
  #unsubscribe: (() => void) | undefined;
  /** From the component's first commit to its removal. It may be hidden meanwhile. */
  #isAttached = false;
  /** While the component's effects are set up. */
  #isMounted = false;
  #areOutcomesRead = false;
  #needsStart = true;

  constructor(public latestProps: PlanAndOptions) {}

  readonly subscribe = (notify: () => void): (() => void) => {
    this.#listeners.add(notify);
    return () => this.#listeners.delete(notify);
  };

  readonly read = (): PlanState => this.#state;

  /**
   * The results and errors of the run in `shown`. Until this is first called, a change of them alone
   * renders nothing, so a list's owner does not render every row again for each task that ends.
   */
  readOutcomes(shown: PlanState): PlanState {
    // This may be a render, in which React must not be told of what it has missed.
    if (!this.#areOutcomesRead && shown !== this.#state) queueMicrotask(() => this.#notify());
    this.#areOutcomesRead = true;
    return shown.run === this.#state.run ? this.#state : shown;
  }

  readonly start = (given?: unknown): Run => {
    const overrides = (isEvent(given) ? undefined : given) as RunOptions | undefined;
    checkOptions("start", overrides);
    // Queued ahead of the run's first turn, so that a start after an unmount calls no body.
    if (!this.#isAttached) this.#stopUnlessMounted();
    const { plan, options } = this.latestProps;
    // The input of the hook's save would take the place of the one that is asked for here.
    const restore = overrides && "input" in overrides ? undefined : options.restore;
    // If this throws, the previous run goes on.
    const run = plan.start({ ...options, restore, ...overrides });
    const previous = this.#state.run;
    this.#needsStart = false;
    this.#unfinished.add(run);
    void run.done.then(() => this.#unfinished.delete(run));
    this.#unsubscribe?.();
    this.#unsubscribe = subscribeToPlanState(run, (state) => this.#setState(state));
    void previous?.cancel();
    return run;
  };

  readonly cancel = async (reason?: unknown): Promise<Awaited<Run["done"]> | undefined> =>
    this.#state.run?.cancel(isEvent(reason) ? undefined : reason);

  /** The component's insertion effect, ahead of any effect that calls `start`. Returns its clean-up. */
  attach(): () => void {
    this.#isAttached = true;
    return () => {
      this.#isAttached = false;
      this.#stopUnlessMounted();
    };
  }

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

  #setState(state: PlanState): void {
    const previous = this.#state;
    if (state === previous) return;
    this.#state = state;
    const hasRunOrStatusChanged = state.run !== previous.run || state.status !== previous.status;
    if (hasRunOrStatusChanged || this.#areOutcomesRead) this.#notify();
  }

  #notify(): void {
    for (const notify of [...this.#listeners]) notify();
  }
}
