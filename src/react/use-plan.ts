import {
  useEffect,
  useInsertionEffect,
  useMemo,
  useReducer,
  useRef,
  useSyncExternalStore,
} from "react";
import type { AnyRunTypes, Run, RunOptions, RunTypes } from "../index.js";
import { checkPlan } from "./checks.js";
import { followerOf, outdatedIn } from "./input-follower.js";
import { hideOutcomes, type Outdated } from "./outdated.js";
import type { PlanState } from "./plan-state.js";
import { type PlanAndOptions, RunOwner } from "./run-owner.js";
import { noteFirstRender, noteMount } from "./unmounted-owner.js";
import { useEffectBeforePaint } from "./use-effect-before-paint.js";
import { subscribeToNothing } from "./use-run-store.js";

/** The options of `plan.start`, with `manual` and `hydrate`. */
export type UsePlanOptions<Input = unknown, Save = never> = RunOptions<Input, Save> & {
  /** Waits for a call of `start`, rather than starting on mount. Default: false. */
  manual?: boolean | undefined;
  /**
   * What `dehydrate(run)` gave on a server. The first render shows its results, there and in the page,
   * and on mount the run goes on from it. A save with another checksum replaces the run in the same way.
   */
  hydrate?: unknown;
};

/** Options in place of the hook's, or the event of an `onClick`, which is ignored. */
type Overrides<Input> = [overrides?: Partial<RunOptions<Input>> | { preventDefault(): void }];

/** What `usePlan` returns. `start` and `cancel` never change, and both may be event handlers. */
export type UsePlanResult<
  Types extends RunTypes = AnyRunTypes,
  StartArguments extends unknown[] = Overrides<Types["input"]>,
> = PlanState<Types> & {
  /** Starts a run of the latest plan and options, cancels the previous run, and returns the new one. */
  start(...given: StartArguments): Run<Types>;
  /** Cancels the latest run, and resolves to its last report: `undefined` before any start. */
  cancel(reason?: unknown): Promise<Awaited<Run<Types>["done"]> | undefined>;
};

/** A plan, as far as its runs' types go. */
interface Startable<Types extends RunTypes> {
  start(...options: never): Run<Types>;
}

/** A save has an input, and so needs no other. */
type HydrateOptions<Input, Save> = Partial<UsePlanOptions<Input>> & {
  hydrate: object | (unknown extends Save ? Save : never);
};

type OptionsArgument<Input, Save> = undefined extends Input
  ? [options?: UsePlanOptions<Input>]
  : [options: UsePlanOptions<Input, Save> | HydrateOptions<Input, Save>];

/**
 * Owns a run of a plan: starts it on mount, unless `manual`, and stops it on unmount. A live run
 * follows `input`. A new plan or other new options restart nothing, and are used by the next
 * `start`. The component renders when the status changes, and when tasks end only if it has read
 * `results` or `errors`.
 *
 * @example
 * const { status, results, start } = usePlan(plan, { input: { id } });
 */
export function usePlan<Types extends RunTypes, Save = never>(
  plan: Startable<Types>,
  ...options: OptionsArgument<NoInfer<Types>["input"], Save>
): UsePlanResult<Types>;
/** A `manual` hook may leave the input to `start`, which then requires it. */
export function usePlan<Types extends RunTypes>(
  plan: Startable<Types>,
  options: Partial<RunOptions<NoInfer<Types>["input"]>> & { manual: true },
): UsePlanResult<Types, [options: RunOptions<Types["input"]>]>;
export function usePlan(plan: unknown, given?: UsePlanOptions): unknown {
  checkPlan(plan, given);
  const { manual = false, hydrate, ...options } = given ?? {};
  const latestProps = { plan, options } as PlanAndOptions;
  const owner = useOwner(latestProps, hydrate);
  const incoming = owner.render(latestProps, hydrate);
  // The earliest effect, so that a `start` from any other effect sees this render's options.
  useInsertionEffect(() => owner.commit(latestProps, incoming));
  useInsertionEffect(() => owner.attach(), [owner]);
  const hydration = incoming ?? owner.hydration;
  useEffect(() => owner.mount(manual), [owner, manual, hydration]);
  const [, renderAgain] = useReducer((count: number) => count + 1, 0);
  // Before the paint, so that the hooks of components that did not render follow in the same frame.
  // While `<Suspense>` hides the component, React calls only the second of these.
  useEffectBeforePaint(() => owner.followInput(renderAgain));
  useEffect(() => owner.followInput(renderAgain));
  const own = useSyncExternalStore(owner.subscribe, owner.getSnapshot, owner.getServerSnapshot);
  const state = incoming?.state ?? own;
  // A page that is hydrating shows what its server did.
  const found = outdatedIn(state.run);
  const isHydrating = useSyncExternalStore(
    subscribeToNothing,
    () => false,
    () => !!found,
  );
  const outdated = isHydrating ? undefined : found;
  useEffectBeforePaint(() => {
    // The run may end up with the very outcomes that it had, and so tell of no change.
    if (!outdated || !owner.areOutcomesRead) return undefined;
    if (outdatedIn(state.run)) return followerOf(state.run)?.onceUpToDate(renderAgain);
    return renderAgain();
  }, [owner, state.run, outdated]);
  return useMemo(() => resultOf(owner, state, outdated), [owner, state, outdated]);
}

/** One owner for the component's life, but a new one when Fast Refresh brings an edited plan. */
function useOwner(props: PlanAndOptions, hydrate: unknown): RunOwner {
  const mounted = useRef<RunOwner | undefined>(undefined);
  // Fast Refresh ignores the list of dependencies, and so calls this again.
  const owner = useMemo(() => {
    if (mounted.current?.latestProps.plan === props.plan) return mounted.current;
    noteFirstRender(props.plan);
    return new RunOwner(props, hydrate, mounted.current !== undefined);
  }, []);
  useInsertionEffect(() => {
    mounted.current = owner;
    noteMount(owner.latestProps.plan);
  }, [owner]);
  return owner;
}

function resultOf(owner: RunOwner, state: PlanState, outdated: Outdated | undefined): object {
  let outcomes: PlanState | undefined;
  const read = (): PlanState => {
    outcomes ??= hideOutcomes(owner.readOutcomes(state), outdated);
    return outcomes;
  };
  return {
    run: state.run,
    status: state.status,
    get results() {
      return read().results;
    },
    get errors() {
      return read().errors;
    },
    start: owner.start,
    cancel: owner.cancel,
  };
}
