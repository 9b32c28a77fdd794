import type { Report, Run } from "../index.js";
import { ledgerOf } from "../internal.js";
import { createBatchedStore } from "./batched-store.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import { selectErrors, selectResults } from "./selectors.js";
import type { Store } from "./store.js";

export type RunOutcomes = Pick<Report, "status" | "results" | "errors">;

/** A run's status, results and errors, which are as in its report. */
export function createOutcomeStore(run: Run): Store<RunOutcomes> {
  const results = selectResults();
  const errors = selectErrors();
  let outcomes: RunOutcomes | undefined;
  return createBatchedStore(run, () => {
    const ledger = ledgerOf(run);
    const next = { status: run.status, results: results(ledger), errors: errors(ledger) };
    outcomes = reuseIfEqual(outcomes, next);
    return outcomes;
  });
}
