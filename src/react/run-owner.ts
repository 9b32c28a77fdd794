import type { Plan, Run, RunOptions } from "../index.js";
import { isSameData, ledgerOf, type PreparedRun } from "../internal.js";
import { createOutcomeStore, type RunOutcomes } from "../store/outcome-store.js";
import { reuseIfEqual } from "../store/reuse-if-equal.js";
import type { Store } from "../store/store.js";
import { checkOptions, isEvent } from "./checks.js";
import { prepareHydratedRun, statusOnceStarted } from "./hydration.js";
import { IDLE, type PlanState } from "./plan-state.js";

/** What a component last rendered with. */
export interface PlanAndOptions {
  plan: Pick<Plan, "start">;
  options: RunOptions;
}

const NO_SAVE = { restore: undefined, resume: undefined, renamed: undefined };

const bringsInput = (options: RunOptions | undefined): boolean =>
  !!options && ("input" in options || "restore" in options || "resume" in options);

const isGoingOn = ({ status }: Run): boolean => status === "running" || status === "paused";

const isLive = (run: Run): boolean => ledgerOf(run).constants.plan.live;

/** Such a run does nothing until it is told to, so there is nothing to stop while it is hidden. */
function isLiveAndSettled(run: Run): boolean {
  const { unsettled, dormant } = ledgerOf(run);
  return isLive(run) && unsettled === dormant;
}

const cutShort = new WeakSet<Run>();

/** Whether the run was stopped because its owner was hidden or removed. */
export const wasCutShort = (run: Run): boolean => cutShort.has(run);

/** Owns the runs of one component. Making one has no effect, so React may throw it away. */
export class RunOwner implements Store<PlanState> {
  readonly #listeners = new Set<() => void>();
  /** The latest run, and superseded ones that are still stopping. */
  readonly #unfinished = new Set<Run>();
  /** What a server and a hydrating page show. */
  readonly #firstState: PlanState = IDLE;
  #state: PlanState;
  /** The run from `hydrate`, until it is started. */
  #prepared: (PreparedRun & { store: Store<RunOutcomes> }) | undefined;
  /** The latest run's subscription, and the way to read that run ahead of its next notification. */
  #following: { unsubscribe(): void; refresh(): void } | undefined;
  /** The hook's `input` when it was last acted on. */
  #seenInput: unknown;
  /** From the component's first commit to its removal. It may be hidden meanwhile. */
  #isAttached = false;
  /** While the component's effects are set up. */
  #isMounted = false;
  #areOutcomesRead = false;
  #needsStart = true;

  constructor(
    public latestProps: PlanAndOptions,
    hydrate: unknown,
  ) {
    if (hydrate !== undefined) {
      const { run, start } = prepareHydratedRun(latestProps.plan, latestProps.options, hydrate);
      const store = createOutcomeStore(run);
      this.#prepared = { run, start, store };
      this.#firstState = { run, ...store.getSnapshot(), status: statusOnceStarted(run) };
    }
    this.#state = this.#firstState;
  }

  readonly subscribe = (notify: () => void): (() => void) => {
    this.#listeners.add(notify);
    return () => this.#listeners.delete(notify);
  };

  readonly getSnapshot = (): PlanState => this.#state;

  readonly getServerSnapshot = (): PlanState => this.#firstState;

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
    const withoutSave = bringsInput(overrides) && NO_SAVE;
    const savedInput = this.#firstState.run && { input: this.#firstState.run.input };
    // If this throws, the previous run goes on.
    const run = plan.start({ ...savedInput, ...options, ...withoutSave, ...overrides });
    const previous = this.#state.run;
    const prepared = this.#prepared;
    this.#adopt(run);
    void previous?.cancel();
    // It ends only once it has started.
    prepared?.start();
    if (bringsInput(overrides)) this.#seenInput = options.input;
    this.followInput();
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
    if (this.#needsStart && !manual) this.#startOnMount();
    this.#isMounted = true;
    return () => {
      this.#isMounted = false;
      this.#stopUnlessMounted();
    };
  }

  /** Hands a changed `input` to a live run. An input that was given to `start` stays until then. */
  followInput(): void {
    const { options } = this.latestProps;
    const { run } = this.#state;
    if (!run || this.#prepared || !("input" in options) || !isLive(run) || !isGoingOn(run)) return;
    if (isSameData(this.#seenInput, options.input)) return;
    this.#seenInput = options.input;
    run.update(options.input);
    this.#following?.refresh();
  }

  #startOnMount(): void {
    const prepared = this.#prepared;
    if (!prepared) {
      this.start();
      return;
    }
    const run = prepared.start();
    // It is already shown as ended, and is not to be seen running for a moment.
    if (run.status !== this.#firstState.status) run.flush();
    this.#adopt(run, prepared.store);
    this.followInput();
  }

  #adopt(run: Run, store = createOutcomeStore(run)): void {
    this.#needsStart = false;
    this.#prepared = undefined;
    this.#seenInput = run.input;
    this.#unfinished.add(run);
    void run.done.then(() => this.#unfinished.delete(run));
    this.#following?.unsubscribe();
    const refresh = (): void =>
      this.#setState(reuseIfEqual<PlanState>(this.#state, { run, ...store.getSnapshot() }));
    this.#following = { unsubscribe: store.subscribe(refresh), refresh };
    refresh();
  }

  /** StrictMode and hot reloading mount again in the same tick, and then the run goes on. */
  #stopUnlessMounted(): void {
    queueMicrotask(() => {
      if (this.#isMounted) return;
      for (const run of this.#unfinished) {
        if (this.#isAttached && isLiveAndSettled(run)) continue;
        // A hidden `<Activity>` comes back with its state, and then takes up what was cut short.
        if (isGoingOn(run)) {
          this.#needsStart = true;
          cutShort.add(run);
        }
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
