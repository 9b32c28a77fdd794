import { useEffect, useInsertionEffect, useMemo, useState } from "react";
import type { AnyRunTypes, Run, RunOptions, RunTypes } from "../index.js";
import { checkPlan } from "./checks.js";
import { IDLE, type PlanState } from "./plan-state.js";
import { type PlanAndOptions, RunOwner } from "./run-owner.js";
import { useStore } from "./use-store.js";

/** The options of `plan.start`, and `manual`. */
export type UsePlanOptions<Input = unknown> = RunOptions<Input> & {
  /** Waits for a call of `start`, rather than starting on mount. Default: false. */
  manual?: boolean | undefined;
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

type OptionsArgument<Input> = undefined extends Input
  ? [options?: UsePlanOptions<Input>]
  : [options: UsePlanOptions<Input>];

/**
 * Owns a run of a plan: starts it on mount, unless `manual`, and stops it on unmount. A new plan or
 * new options restart nothing, and are used by the next `start`. The component renders when the
 * status changes, and when tasks end only if it has read `results` or `errors`.
 *
 * @example
 * const { status, results, start } = usePlan(plan, { input: { id } });
 */
export function usePlan<Types extends RunTypes>(
  plan: Startable<Types>,
  ...options: OptionsArgument<NoInfer<Types>["input"]>
): UsePlanResult<Types>;
/** A `manual` hook may leave the input to `start`, which then requires it. */
export function usePlan<Types extends RunTypes>(
  plan: Startable<Types>,
  options: Partial<RunOptions<NoInfer<Types>["input"]>> & { manual: true },
): UsePlanResult<Types, [options: RunOptions<Types["input"]>]>;
export function usePlan(plan: unknown, given?: UsePlanOptions): unknown {
  checkPlan(plan, given);
  const { manual = false, ...options } = given ?? {};
  const latestProps = { plan, options } as PlanAndOptions;
  const [owner] = useState(() => new RunOwner(latestProps));
  // The earliest effect, so that a `start` from any other effect sees this render's options.
  useInsertionEffect(() => {
    owner.latestProps = latestProps;
  });
  useInsertionEffect(() => owner.attach(), [owner]);
  useEffect(() => owner.mount(manual), [owner, manual]);
  const state = useStore(owner, IDLE);
  return useMemo(() => resultOf(owner, state), [owner, state]);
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
