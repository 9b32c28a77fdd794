import { allTasks, type Ledger } from "../state/ledger.js";
import type { FinalStatus, Report, RunStatus, TaskReport } from "../state/report-types.js";
import { STATE_OF, type TaskRow } from "../state/rows.js";
import { hideInherited, setKey } from "../state/structures/record.js";

export const finalStatus = (ledger: Ledger): FinalStatus =>
  ledger.runOutcome?.value.status ?? "done";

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
  if (task.missed) report.missed = task.missed.value;
  return report;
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
  for (const task of allTasks(ledger)) {
    const outcome = task.outcome?.value;
    if (outcome?.state === "done") setKey(report.results, task.name, outcome.result);
    else hideInherited(report.results, task.name);
    if (outcome?.state === "failed") setKey(report.errors, task.name, outcome.error);
    else hideInherited(report.errors, task.name);
    setKey(report.tasks, task.name, reportTask(task));
  }
  return report;
}
