import type { AnyRunTypes, Report, Run, RunStatus, RunTypes } from "../index.js";
import { reuse } from "./reuse.js";
import { isSettled } from "./task-snapshot.js";

/** A component's latest run, and what has come of it. Any status but `"idle"` narrows `run`. */
export type PlanState<Types extends RunTypes = AnyRunTypes> = Pick<
  Report<Types["results"]>,
  "results" | "errors"
> &
  ({ status: "idle"; run: undefined } | { status: RunStatus; run: Run<Types> });

export const IDLE: PlanState = { run: undefined, status: "idle", results: {}, errors: {} };

/**
 * A report costs as much as the run has tasks. So one is made only when an ending has come for each
 * so many tasks, or after a wait that grows with them, which keeps the cost per ending constant.
 */
const TASKS_PER_ENDING = 64;
const TASKS_PER_MS = 50;
const SHORTEST_WAIT_MS = 16;

/** Calls `show` now, and when the run's status, results or errors change. Returns how to stop. */
export function followRun(run: Run, show: (state: PlanState) => void): () => void {
  let state = IDLE;
  let tasks = 0;
  let endings = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function refresh(): void {
    clearTimeout(timer);
    timer = undefined;
    endings = 0;
    const report = run.report();
    tasks = Object.keys(report.tasks).length;
    const results = reuse(state.results, report.results);
    const errors = reuse(state.errors, report.errors);
    state = reuse<PlanState>(state, { run, status: report.status, results, errors });
    show(state);
  }

  const subscriptions = [
    run.on("task", (change) => {
      if (isSettled(change.state)) endings++;
    }),
    run.on("change", () => {
      if (run.status !== state.status) refresh();
      else if (endings === 0) return;
      else if (endings * TASKS_PER_ENDING >= tasks) refresh();
      else timer ??= setTimeout(refresh, Math.max(SHORTEST_WAIT_MS, tasks / TASKS_PER_MS));
    }),
  ];
  refresh();

  return () => {
    clearTimeout(timer);
    for (const subscription of subscriptions) subscription.unsubscribe();
  };
}
