import type { InspectionEvent } from "xstate";
import type { Run, RunOptions, RunStatus, SavedRun } from "../index.js";
import {
  checksumOf,
  finalStatus,
  isAccepting,
  isSameData,
  ledgerOf,
  type PreparedRun,
  prepare,
} from "../internal.js";
import { createOutcomeStore, type RunOutcomes } from "../store/outcome-store.js";
import type { Store } from "../store/store.js";
import type { PlanState } from "./plan-state.js";

/** For each run that came from `hydrate`: another from the same save, which never starts. */
const savedRuns = new WeakMap<Run, Run>();

export const isHydrated = (run: Run): boolean => savedRuns.has(run);

/** The run of a `hydrate`. Its `start` may be called more than once. */
export interface Hydration extends PreparedRun {
  readonly checksum: unknown;
  readonly store: Store<RunOutcomes>;
  /** What a component shows until the run has started. */
  readonly state: PlanState;
}

/** What is no save has a checksum of its own too, so that it is read and refused. */
export const checksumIn = (save: unknown): unknown =>
  save === undefined ? undefined : ((save as Partial<SavedRun> | null)?.checksum ?? null);

/**
 * A run that goes on from a save once it is started. Making it has no effect, so a render may do
 * that: even its inspector is told nothing until then.
 */
export function prepareHydration(plan: object, options: RunOptions, given: unknown): Hydration {
  let save = given;
  const restore = (inspect?: RunOptions["inspect"]): PreparedRun =>
    prepare(plan, { ...options, restore: save, inspect });
  const { inspect } = options;
  let heldBack: InspectionEvent[] | undefined = [];
  function observe(event: InspectionEvent): void {
    if (heldBack) heldBack.push(event);
    else if (typeof inspect === "function") inspect(event);
    else inspect?.next?.(event);
  }

  let savedRun = restore().run;
  const { ending, constants } = ledgerOf(savedRun);
  if (ending?.closed && constants.plan.live) {
    // A server closes its live run to end it, and the page's is to stay alive all the same.
    const reopened = { ...(given as SavedRun), closed: false };
    save = { ...reopened, checksum: checksumOf(reopened) };
    savedRun = restore().run;
  }
  const { run, start } = restore(inspect && observe);
  savedRuns.set(run, savedRun);
  const store = createOutcomeStore(run);
  return {
    run,
    store,
    checksum: checksumIn(given),
    state: { run, ...store.getSnapshot(), status: statusOnceStarted(run) },
    start() {
      const events = heldBack;
      if (!events) return run;
      heldBack = undefined;
      for (const event of events) observe(event);
      return start();
    },
  };
}

/** A run that has nothing left to do ends as soon as it starts, and a server is to show that. */
function statusOnceStarted(run: Run): RunStatus {
  const ledger = ledgerOf(run);
  const isOver = ledger.unsettled === ledger.dormant && !isAccepting(ledger);
  return isOver ? finalStatus(ledger) : run.status;
}

/**
 * Reads what a server showed of a hydrated run. If the run has not moved on, that is the very value
 * of its own store: a needless render would make React drop the parts that it has yet to hydrate.
 */
export function readerOfSave<Value>(
  run: Run,
  store: Store<Value>,
  createStore: (run: Run) => Store<Value>,
): (() => Value) | undefined {
  const savedRun = savedRuns.get(run);
  if (!savedRun) return undefined;
  let shown: { value: Value } | undefined;
  return () => {
    if (!shown) {
      const [saved, current] = [createStore(savedRun).getSnapshot(), store.getSnapshot()];
      shown = { value: isSameData(saved, current) ? current : saved };
    }
    return shown.value;
  };
}
