import type { SnapshotFrom } from "xstate";
import type { Fixed } from "../../machines/plan/ledger.js";
import { openContext } from "../../machines/plan/plan-context.js";
import type { PlanMachine } from "../../machines/plan/plan-machine.js";
import { reportOf } from "../../machines/plan/report.js";
import type { FinalStatus, RunStatus } from "../../machines/plan/report-shape.js";
import type { SavedRun } from "../../machines/plan/saving/format.js";
import { restoreLedger } from "../../machines/plan/saving/restore.js";
import { saveRun } from "../../machines/plan/saving/save.js";

type PlanSnapshot = SnapshotFrom<PlanMachine>;

/** What XState's `getPersistedSnapshot` gives for a plan's actor: a save, and where the chart was. */
export interface PersistedPlan {
  status: "active" | "done";
  value: RunStatus;
  save: SavedRun;
}

const ENDED: readonly unknown[] = ["done", "failed", "cancelled"] satisfies FinalStatus[];

export function persist({ status, value, context }: PlanSnapshot): PersistedPlan {
  const ended = status === "done";
  const save = saveRun(context.ledger, context.input.value, ended);
  return { status: ended ? "done" : "active", value, save };
}

/** An ended actor stays ended and a paused one paused, as XState would have it. Any other runs. */
export function revive(
  machine: PlanMachine,
  fixed: Fixed,
  persisted: Partial<PersistedPlan>,
  now: number,
): PlanSnapshot {
  const { input, ...opening } = restoreLedger(fixed, persisted.save, now);
  const context = openContext(opening, input);
  const value = persisted.value as FinalStatus | "paused";
  if (!ENDED.includes(value) || context.ledger.unsettled > 0) {
    return machine.resolveState({ value: value === "paused" ? value : "running", context });
  }
  return machine.resolveState({
    value,
    context,
    output: reportOf(context.ledger, value as FinalStatus),
  });
}
