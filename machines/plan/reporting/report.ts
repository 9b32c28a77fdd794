import { runOutcomeOf } from "../ending/record.js";
import { type Ledger, rowNamed, userTasks } from "../state/ledger.js";
import type { FinalStatus, Report, RunStatus, TaskReport } from "../state/report-types.js";
import { STATE_OF, type TaskRow } from "../state/rows.js";
import { hideInherited, setKey } from "../state/structures/record.js";
import { undoErrorsOf, undoStateOf } from "../undo/report.js";

export const finalStatus = (ledger: Ledger): FinalStatus => runOutcomeOf(ledger)?.status ?? "done";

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
  const undo = undoStateOf(task);
  if (undo) report.undo = undo;
  if (task.topics?.missed) report.missed = task.topics.missed.value;
  return report;
}

/**
 * The failure that fails the run, if `keep` has forgotten its task. The report tells of it anyway.
 */
export function forgottenCauseOf(ledger: Ledger): { task: string; cause: unknown } | undefined {
  const failure = runOutcomeOf(ledger);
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
  if (ledger.undo) report.undoErrors = undoErrorsOf(ledger);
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
