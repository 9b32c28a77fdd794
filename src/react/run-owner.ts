import * as React from "react";
import type { Plan, Run, RunOptions } from "../index.js";
import { ledgerOf } from "../internal.js";
import { createOutcomeStore } from "../store/outcome-store.js";
import { reuseIfEqual } from "../store/reuse-if-equal.js";
import type { Store } from "../store/store.js";
import { checkOptions, isEvent } from "./checks.js";
import { checksumIn, type Hydration, prepareHydration } from "./hydration.js";
import { followerOf, followInputOf, isGoingOn, isLive } from "./input-follower.js";
import { IDLE, type PlanState } from "./plan-state.js";
import { UnstableFields } from "./unstable-fields.js";

/** What a component last rendered with. */
export interface PlanAndOptions {
  plan: Pick<Plan, "start">;
  options: RunOptions;
}

const NO_SAVE = { restore: undefined, resume: undefined, renamed: undefined };

const bringsInput = (options: RunOptions | undefined): boolean =>
  !!options && ("input" in options || "restore" in options || "resume" in options);

/**
 * Without `<Activity>`, only a removal cleans up a component's effects for longer than a tick. Such
 * a React does not clean up the insertion effects of one that is removed while it is hidden.
 */
const hasActivity = (): boolean => "Activity" in React;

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
  /** The latest save that was taken up. */
  hydration: Hydration | undefined;
  /** The checksum of the latest `hydrate` that was committed. */
  #checksum: unknown;
  /** The run from `hydrate`, until it is started. */
  #prepared: Hydration | undefined;
  /** The run of a newer `hydrate`, which has been rendered and not committed. */
  #incoming: Hydration | undefined;
  /** Runs whose place a newer save has taken. They are stopped after its commit. */
  #replaced: Run[] = [];
  readonly #unstable = new UnstableFields();
  /** The latest run's subscription, and the way to read that run ahead of its next notification. */
  #following: { unsubscribe(): void; refresh(): void } | undefined;
  /** From the component's first commit to its removal. It may be hidden meanwhile. */
  #isAttached = false;
  /** While the component's effects are set up. */
  #isMounted = false;
  areOutcomesRead = false;
  #needsStart = true;

  constructor(
    public latestProps: PlanAndOptions,
    hydrate: unknown,
    isHotReload: boolean,
  ) {
    this.#checksum = checksumIn(hydrate);
    if (hydrate !== undefined && !isHotReload) {
      this.#prepared = this.hydration = this.#prepare(latestProps, hydrate);
      this.#firstState = this.#prepared.state;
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
    if (!this.areOutcomesRead && shown !== this.#state) queueMicrotask(() => this.#notify());
    this.areOutcomesRead = true;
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
    const savedInput = this.hydration && { input: this.hydration.run.input };
    // If this throws, the previous run goes on.
    const run = plan.start({ ...savedInput, ...options, ...withoutSave, ...overrides });
    const previous = this.#state.run;
    const prepared = this.#prepared;
    followInputOf(run, this.#unstable, bringsInput(overrides) ? options : run);
    this.#adopt(run);
    void previous?.cancel();
    // It ends only once it has started.
    prepared?.start();
    this.followInput();
    return run;
  };

  readonly cancel = async (reason?: unknown): Promise<Awaited<Run["done"]> | undefined> =>
    this.#state.run?.cancel(isEvent(reason) ? undefined : reason);

  /** Notes what a render has been given, and changes no run. Returns the run of a newer `hydrate`. */
  render(props: PlanAndOptions, hydrate: unknown): Hydration | undefined {
    const checksum = checksumIn(hydrate);
    const isNew = hydrate !== undefined && checksum !== this.#checksum;
    if (isNew && this.#incoming?.checksum !== checksum) {
      if (this.#incoming) this.#replaced.push(this.#incoming.run);
      this.#incoming = this.#prepare(props, hydrate);
    }
    const incoming = isNew ? this.#incoming : undefined;
    followerOf((incoming ?? this.#state).run)?.render(props.options, this.#isAttached);
    return incoming;
  }

  /** The insertion effect of each render, in which React must be told of no change. */
  commit(props: PlanAndOptions, incoming: Hydration | undefined): void {
    this.latestProps = props;
    if (incoming && incoming !== this.hydration) {
      if (this.#state.run) this.#replaced.push(this.#state.run);
      this.#following?.unsubscribe();
      this.#following = this.#incoming = undefined;
      this.#prepared = this.hydration = incoming;
      this.#checksum = incoming.checksum;
      this.#state = incoming.state;
      this.#needsStart = true;
    }
    followerOf(this.#state.run)?.commit(props.options);
  }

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
    this.#isAttached = true;
    // They are not cancelled, since that would undo work which the newer save has as done.
    for (const run of this.#replaced.splice(0)) {
      cutShort.add(run);
      if (this.#unfinished.has(run)) run.actor.stop();
    }
    if (this.#needsStart && !manual) this.#startOnMount();
    this.#isMounted = true;
    return () => {
      if (!hasActivity()) this.#isAttached = false;
      this.#isMounted = false;
      this.#stopUnlessMounted();
    };
  }

  /** Hands a changed `input` to a live run. An input that was given to `start` stays until then. */
  followInput(renderAgain?: () => void): void {
    if (this.#prepared) return;
    if (followerOf(this.#state.run)?.follow(this.latestProps.options)) this.#following?.refresh();
    if (renderAgain && this.#unstable.takeDoubt()) renderAgain();
  }

  #prepare({ plan, options }: PlanAndOptions, hydrate: unknown): Hydration {
    const hydration = prepareHydration(plan, options, hydrate);
    const { run } = hydration;
    followInputOf(run, this.#unstable, run, () => {
      if (!this.#isAttached || cutShort.has(run)) return false;
      this.#own(hydration.start());
      return true;
    });
    return hydration;
  }

  #startOnMount(): void {
    const prepared = this.#prepared;
    if (!prepared) {
      this.start();
      return;
    }
    const run = prepared.start();
    // It is already shown as ended, and is not to be seen running for a moment.
    if (run.status !== prepared.state.status) run.flush();
    this.#adopt(run, prepared.store);
    this.followInput();
  }

  #own(run: Run): void {
    if (this.#unfinished.has(run)) return;
    this.#unfinished.add(run);
    void run.done.then(() => this.#unfinished.delete(run));
  }

  #adopt(run: Run, store = createOutcomeStore(run)): void {
    this.#needsStart = false;
    this.#prepared = undefined;
    this.#own(run);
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
        if (run === this.#incoming?.run) this.#incoming = undefined;
        else if (isGoingOn(run)) {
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
    if (hasRunOrStatusChanged || this.areOutcomesRead) this.#notify();
  }

  #notify(): void {
    for (const notify of [...this.#listeners]) notify();
  }
}
