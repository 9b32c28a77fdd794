import type { Run } from "../../index.js";
import { runOutcomeOf } from "../../internal.js";
import { unwrapFailure } from "../../observe/end-reason.js";
import { findLedger } from "../../observe/find-ledger.js";
import { summariseError } from "../../observe/summarise.js";
import { formatName, truncateText } from "./format.js";
import type { TaskModel } from "./task-model.js";

const MAX_ERROR_LENGTH = 500;

export interface Failure {
  name: string;
  error: unknown;
}

/** The failure that fails a run, even if `keep` has forgotten its task. A handled one does not. */
export function firstFailureOf(run: Run): Failure | undefined {
  const ledger = findLedger(run);
  const outcome = ledger && runOutcomeOf(ledger);
  return outcome?.status === "failed" ? { name: outcome.task, error: outcome.cause } : undefined;
}

/** The earliest failure among the tasks of a group. */
export function firstFailureAmong(tasks: readonly TaskModel[]): Failure | undefined {
  const [first] = tasks
    .filter(({ state }) => state === "failed")
    .sort((a, b) => a.changedAt - b.changedAt);
  return first && { name: first.name, error: first.handle.actor.getSnapshot().context.error };
}

/** What was thrown, after the tasks of nested plans that it came from. */
export function errorText(thrown: unknown): string {
  const { path, error } = unwrapFailure(thrown);
  return [...path.map(formatName), truncateText(summariseError(error), MAX_ERROR_LENGTH)].join(
    ": ",
  );
}
