import {
  useEffect,
  useInsertionEffect,
  useLayoutEffect,
  useMemo,
  useRef,
  useSyncExternalStore,
} from "react";
import type { AnyRunTypes, Run, RunOptions, RunTypes } from "../index.js";
import { checkPlan } from "./checks.js";
import type { PlanState } from "./plan-state.js";
import { type PlanAndOptions, RunOwner } from "./run-owner.js";
import { noteFirstRender, noteMount } from "./unmounted-owner.js";

/** The options of `plan.start`, with `manual` and `hydrate`. */
export type UsePlanOptions<Input = unknown, Save = never> = RunOptions<Input, Save> & {
  /** Waits for a call of `start`, rather than starting on mount. Default: false. */
  manual?: boolean | undefined;
  /**
   * What `run.save()` gave on a server. The first render shows its results, there and in the page,
   * and on mount the run goes on from it.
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
  // The earliest effect, so that a `start` from any other effect sees this render's options.
  useInsertionEffect(() => {
    owner.latestProps = latestProps;
  });
  useInsertionEffect(() => owner.attach(), [owner]);
  useEffect(() => owner.mount(manual), [owner, manual]);
  // Before the paint, so that no frame has the new input beside old results. While `<Suspense>`
  // hides the component, React calls only the second of these.
  useEffectBeforePaint(() => owner.followInput());
  useEffect(() => owner.followInput());
  const state = useSyncExternalStore(owner.subscribe, owner.getSnapshot, owner.getServerSnapshot);
  return useMemo(() => resultOf(owner, state), [owner, state]);
}

/** React 18 warns of a layout effect on a server. */
const useEffectBeforePaint = typeof document === "undefined" ? useEffect : useLayoutEffect;

/** One owner for the component's life, but a new one when Fast Refresh brings an edited plan. */
function useOwner(props: PlanAndOptions, hydrate: unknown): RunOwner {
  const mounted = useRef<RunOwner | undefined>(undefined);
  // Fast Refresh ignores the list of dependencies, and so calls this again.
  const owner = useMemo(() => {
    if (mounted.current?.latestProps.plan === props.plan) return mounted.current;
    noteFirstRender(props.plan);
    return new RunOwner(props, mounted.current ? undefined : hydrate);
  }, []);
  useInsertionEffect(() => {
    mounted.current = owner;
    noteMount(owner.latestProps.plan);
  }, [owner]);
  return owner;
}

function resultOf(owner: RunOwner, state: PlanState): object {
  let outcomes: PlanState | undefined;
  const read = (): PlanState => {
    outcomes ??= owner.readOutcomes(state);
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
