import { useMemo, useSyncExternalStore } from "react";
import { type AnyRunTypes, PlanError, type Run, type RunTypes } from "../index.js";
import { ledgerOf, quote } from "../internal.js";
import { createResultStore, type Settlement } from "../store/result-store.js";
import { checkName, checkRun } from "./checks.js";
import { isHydrated, readerOfSave } from "./hydration.js";
import { followerOf } from "./input-follower.js";
import type { NameIn, ValueAt } from "./names.js";
import { wasCutShort } from "./run-owner.js";
import { resultStoreOf, untilSettled } from "./suspend.js";
import { warnIfOwnerNeverMounts } from "./unmounted-owner.js";
import { subscribeToNothing } from "./use-run-store.js";

/** A stream would wait for ever. At an error, React sends the fallback and lets the page render instead. */
function checkServerCanWait(run: Run | undefined, name: string): void {
  run?.flush();
  if (run && ledgerOf(run).hasDispatched) return;
  const message = `A server cannot wait for ${quote(name)}, since hooks start no run there. Give \`usePlan\` a save that has this result as \`hydrate\`, or render a placeholder until there is a run.`;
  throw new PlanError("no-value", message);
}

function storeArguments(run: Run | undefined, name: string) {
  const store = run && resultStoreOf(run, name);
  const getSaved = store && readerOfSave(run, store, (saved) => createResultStore(saved, name));
  const follower = followerOf(run);
  const getSnapshot = (): Settlement | undefined =>
    follower?.isAboutToRerun(name) ? undefined : store?.getSnapshot();
  function getServerSnapshot(): Settlement | undefined {
    const settlement = getSaved?.() ?? getSnapshot();
    if (!settlement && typeof document === "undefined") checkServerCanWait(run, name);
    return settlement;
  }
  const subscribe = store?.subscribe ?? subscribeToNothing;
  return [follower?.alongWith(subscribe) ?? subscribe, getSnapshot, getServerSnapshot] as const;
}

/**
 * A task's result. It suspends until the task is done, again after a rerun or a new input but not
 * for a refresh, and while there is no run. A failure or a cancellation is thrown to the error
 * boundary. It demands a lazy task.
 *
 * Put a `<Suspense>` between this component and the one that calls `usePlan`.
 *
 * @example
 * const orders = useResult(run, "orders");
 */
export function useResult<
  Types extends RunTypes = AnyRunTypes,
  Name extends NameIn<Types["results"]> = string,
>(run: Run<Types> | null | undefined, name: Name): ValueAt<Types["results"], Name>;
export function useResult(given: Run | null | undefined, name: string): unknown {
  checkRun("useResult", given);
  checkName("useResult", name);
  const run = given ?? undefined;
  const settlement = useSyncExternalStore(...useMemo(() => storeArguments(run, name), [run, name]));
  if (settlement && "result" in settlement) return settlement.result;
  if (run && !wasCutShort(run)) {
    if (settlement) throw settlement.error;
    if (isHydrated(run) && !ledgerOf(run).hasDispatched) warnIfOwnerNeverMounts();
    throw followerOf(run)?.waitFor(name, () => untilSettled(run, name)) ?? untilSettled(run, name);
  }
  if (!run) warnIfOwnerNeverMounts();
  // The next run comes with a render of its own.
  throw new Promise(() => {});
}
