import type { Clock, Run } from "../../index.js";
import {
  type ActorBody,
  hostOfRun,
  nestedPlanOf,
  prepareRun,
  STORED,
  type StoredRun,
  type TaskRow,
  taskNamed,
  undoRowOf,
} from "../../internal.js";

/** What `resume` takes to show a stored run with its calls still at work. */
export const forReading = (stored: StoredRun): object => ({
  [STORED]: stored,
  isForReading: true,
  onMissing(): void {},
});

function readNested(row: TaskRow, stored: StoredRun, clock: Clock): Run | undefined {
  const { logic } = row.links.spec.run as ActorBody;
  try {
    const { run } = prepareRun(logic as never, "body", { resume: forReading(stored), clock });
    makeReadOnly(run, stored);
    return run;
  } catch {
    // State that does not fit its plan is not shown. The outer run has warned of it.
    return undefined;
  }
}

/** Makes a run that has not started refuse commands, and gives its tasks their stored nested runs. */
export function makeReadOnly(run: Run, stored: StoredRun): void {
  const host = hostOfRun(run);
  host.makeReadOnly();
  let wakeAt = run.wakeAt ?? Infinity;
  for (const { name, nested, pieces = [] } of stored.tasks) {
    const row = taskNamed(host.ledger, name);
    if (!row || !nestedPlanOf(row.links.spec)) continue;
    const state = (nested ?? pieces.filter((piece) => piece.nested).at(-1)?.nested)?.value;
    const inner = state && readNested(row, state, host.clock);
    if (!inner) continue;
    host.tasks.ofRow(row).nested = inner.actor;
    const undo = undoRowOf(host.ledger, row);
    if (undo && inner.status === "stopping") host.tasks.ofRow(undo).nested = inner.actor;
    // In the outer run's own copy of a nested run, a deadline that is overdue has already failed.
    if (!row.outcome && !row.paused) wakeAt = Math.min(wakeAt, inner.wakeAt ?? Infinity);
  }
  Object.defineProperty(run, "wakeAt", { value: wakeAt < Infinity ? wakeAt : undefined });
}
