import { checkNotStopping } from "../state/command-checks.js";
import type { Ledger } from "../state/ledger.js";
import { rowsAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { oldestFirst } from "../state/structures/list.js";
import { isDropped } from "./hooks.js";
import { checkCanRerun, rerunAsked } from "./rerun.js";

export const hasFailedOrWasCancelled = ({ phase }: TaskRow): boolean =>
  phase === "failed" || phase === "cancelled";

/** The tasks that could have kept this one from being done: its needs, and the sources of its reads. */
function sourcesOf(ledger: Ledger, task: TaskRow): TaskRow[] {
  const { needs, reads } = task.links;
  const lacksNeeds = task.unmet.needs > 0 || task.links.spec.quorum === undefined;
  const ids = [...(lacksNeeds ? needs : []), ...(task.unmet.gates?.value ?? []), ...reads];
  return rowsAt(ledger, ids).flatMap((row) =>
    row.kind === "task" ? [row] : rowsAt<TaskRow>(ledger, oldestFirst(row.failedPublishers)),
  );
}

/**
 * Runs a task that failed or was cancelled again from its checkpoint, with the tasks that it needs and
 * that did too. Returns all that this sets going.
 */
export function retryTask(step: Step, task: TaskRow, isForRefresh = false): TaskRow[] {
  if (!hasFailedOrWasCancelled(task)) return [];
  checkNotStopping(step.ledger, "retry");
  const roots = new Set([task]);
  for (const root of roots) {
    // A refresh may begin in the midst of another event, which must not be refused for it.
    if (!isForRefresh) checkCanRerun(step, root, "retried");
    for (const source of sourcesOf(step.ledger, root))
      if (hasFailedOrWasCancelled(source) && !isDropped(source)) roots.add(source);
  }
  return rerunAsked(step, [...roots] as [TaskRow], "retry", isForRefresh);
}
