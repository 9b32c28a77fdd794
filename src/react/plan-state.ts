import type { AnyRunTypes, Report, Run, RunStatus, RunTypes } from "../index.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import { isSettled } from "./task-snapshot.js";

/** A component's latest run, and what has come of it. Any status but `"idle"` narrows `run`. */
export type PlanState<Types extends RunTypes = AnyRunTypes> = Pick<
  Report<Types["results"]>,
  "results" | "errors"
> &
  ({ status: "idle"; run: undefined } | { status: RunStatus; run: Run<Types> });

export const IDLE: PlanState = { run: undefined, status: "idle", results: {}, errors: {} };

/**
 * A report costs as much as the run has tasks. So one is made only when a fixed share of them
 * has settled, or after a wait that grows with their number. That keeps the cost per task constant.
 */
const TASKS_PER_SETTLED = 64;
const TASKS_PER_MS = 50;
const MIN_WAIT_MS = 16;

/** Calls `onState` now, and when the run's status, results or errors change. Returns how to stop. */
export function subscribeToPlanState(run: Run, onState: (state: PlanState) => void): () => void {
  let state = IDLE;
  let tasks = 0;
  let newlySettled = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function refresh(): void {
    clearTimeout(timer);
    timer = undefined;
    newlySettled = 0;
    const report = run.report();
    tasks = Object.keys(report.tasks).length;
    const results = reuseIfEqual(state.results, report.results);
    const errors = reuseIfEqual(state.errors, report.errors);
    state = reuseIfEqual<PlanState>(state, { run, status: report.status, results, errors });
    onState(state);
  }

  const subscriptions = [
    run.on("task", (change) => {
      if (isSettled(change.state)) newlySettled++;
    }),
    run.on("change", () => {
      if (run.status !== state.status) refresh();
      else if (newlySettled === 0) return;
      else if (newlySettled * TASKS_PER_SETTLED >= tasks) refresh();
      else timer ??= setTimeout(refresh, Math.max(MIN_WAIT_MS, tasks / TASKS_PER_MS));
    }),
  ];
  refresh();

  return () => {
    clearTimeout(timer);
    for (const subscription of subscriptions) subscription.unsubscribe();
  };
}
