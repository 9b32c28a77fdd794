import type { CancelReason, Run } from "../index.js";
import { cancelledError, isAccepting, isFinalState, ledgerOf } from "../internal.js";
import type { Store } from "./store.js";
import { createTaskStore } from "./task-store.js";

/** What a task's `result()` would resolve to or reject with. */
export type Settlement = { result: unknown } | { error: unknown };

/** An open run can be given a task until it is closed, and any run by a body that has yet to end. */
function mayGetTasks(run: Run): boolean {
  const ledger = ledgerOf(run);
  const isOpen = ledger.constants.plan.open && isAccepting(ledger);
  return !isFinalState(run.status) && (isOpen || ledger.unsettled > ledger.dormant);
}

function refusalOf(run: Run, name: string): Settlement | undefined {
  try {
    run.task(name);
    return undefined;
  } catch (error) {
    return { error };
  }
}

/** A task's settlement, and `undefined` while it may yet come. A name that cannot come is an error. */
export function createResultStore(run: Run, name: string): Store<Settlement | undefined> {
  const tasks = createTaskStore(run, name);
  /** The settlement, and the state and value that it was made from. */
  let last: { state: string; value: unknown; settlement: Settlement | undefined } | undefined;

  function settleOnce(state: string, value: unknown, make: () => Settlement | undefined) {
    if (last?.state !== state || !Object.is(last.value, value))
      last = { state, value, settlement: make() };
    return last.settlement;
  }

  return {
    subscribe(listener) {
      const unsubscribe = tasks.subscribe(listener);
      const whileAbsent = tasks.getSnapshot() ? undefined : run.on("change", listener);
      return () => {
        unsubscribe();
        whileAbsent?.unsubscribe();
      };
    },
    getSnapshot() {
      const task = tasks.getSnapshot();
      if (!task)
        return mayGetTasks(run)
          ? undefined
          : settleOnce("absent", name, () => refusalOf(run, name));
      const { state, result, error, reason } = task;
      if (state === "done") return settleOnce(state, result, () => ({ result }));
      if (state === "failed") return settleOnce(state, error, () => ({ error }));
      if (state !== "cancelled")
        return task.isRefreshing
          ? settleOnce("done", task.latest, () => ({ result: task.latest }))
          : undefined;
      return settleOnce(state, reason, () => ({
        error: cancelledError(name, reason as CancelReason),
      }));
    },
  };
}
