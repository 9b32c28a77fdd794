import { allTasks, type Ledger } from "../state/ledger.js";
import type { FinalStatus, Report, RunStatus, TaskReport } from "../state/report-types.js";
import { STATE_OF, type TaskRow } from "../state/rows.js";
import { setKey } from "../state/structures/record.js";

export const finalStatus = (ledger: Ledger): FinalStatus =>
  ledger.runOutcome?.value.status ?? "done";

function reportTask(task: TaskRow): TaskReport {
  const { phase, attempts, progress, startedAt, endedAt } = task;
  const outcome = task.outcome?.value;
  const reason = outcome?.state === "cancelled" ? outcome.reason : undefined;
  return { state: STATE_OF[phase], attempts, progress, startedAt, endedAt, reason };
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
    if (outcome?.state === "failed") setKey(report.errors, task.name, outcome.error);
    setKey(report.tasks, task.name, reportTask(task));
  }
  return report;
}
