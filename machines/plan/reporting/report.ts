import { unknownUndoError } from "../state/command-checks.js";
import { allTasks, type Ledger, rowNamed, userTasks } from "../state/ledger.js";
import type { FinalStatus, Report, RunStatus, TaskReport } from "../state/report-types.js";
import { STATE_OF, type TaskRow } from "../state/rows.js";
import { hideInherited, setKey } from "../state/structures/record.js";

export const finalStatus = (ledger: Ledger): FinalStatus =>
  ledger.runOutcome?.value.status ?? "done";

/**
 * What the undos threw. One whose task was never added again after a restart could not be called.
 */
export function undoErrorsOf(ledger: Ledger): Record<string, unknown> {
  const errors: Record<string, unknown> = {};
  for (const { name, undoOutcome, nestedUndoError } of allTasks(ledger)) {
    if (undoOutcome?.value.state === "failed") setKey(errors, name, undoOutcome.value.error);
    else if (nestedUndoError) setKey(errors, name, nestedUndoError.value);
  }
  for (const [name, { fields }] of ledger.stopped ? ledger.constants.awaited : []) {
    if (fields.work && !rowNamed(ledger, name)) setKey(errors, name, unknownUndoError(name));
  }
  return errors;
}

export function reportTask(task: TaskRow): TaskReport {
  const { phase, attempts, progress, startedAt, endedAt } = task;
  const outcome = task.outcome?.value;
  const reason = outcome?.state === "cancelled" ? outcome.reason : undefined;
  const report: TaskReport = {
    state: STATE_OF[phase],
    attempts,
    progress,
    startedAt,
    endedAt,
    reason,
  };
  if (task.paused && !outcome) report.paused = true;
  const undo = task.nestedUndoError ? "failed" : (task.undoOutcome?.value.state ?? task.undoState);
  if (undo) report.undo = undo;
  if (task.missed) report.missed = task.missed.value;
  return report;
}

/**
 * The failure that fails the run, if `keep` has forgotten its task. The report tells of it anyway.
 */
export function forgottenCauseOf(ledger: Ledger): { task: string; cause: unknown } | undefined {
  const failure = ledger.runOutcome?.value;
  return failure?.status === "failed" && !rowNamed(ledger, failure.task) ? failure : undefined;
}

export function reportOf<Status extends RunStatus>(
  ledger: Ledger,
  status: Status,
): Report<Record<string, unknown>, Status> {
  const report: Report<Record<string, unknown>, Status> = {
    status,
    results: {},
    errors: {},
    tasks: {},
  };
  const failure = forgottenCauseOf(ledger);
  if (failure) setKey(report.errors, failure.task, failure.cause);
  if (ledger.undoing !== "never") report.undoErrors = undoErrorsOf(ledger);
  for (const task of userTasks(ledger)) {
    const outcome = task.outcome?.value;
    if (outcome?.state === "done") setKey(report.results, task.name, outcome.result);
    else hideInherited(report.results, task.name);
    if (outcome?.state === "failed") setKey(report.errors, task.name, outcome.error);
    else hideInherited(report.errors, task.name);
    setKey(report.tasks, task.name, reportTask(task));
  }
  return report;
}
