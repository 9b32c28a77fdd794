import type { SnapshotFrom } from "xstate";
import { initialContext } from "../../../machines/plan/plan-context.js";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import { finalStatus, reportOf } from "../../../machines/plan/reporting/report.js";
import type { SavedRun } from "../../../machines/plan/saving/format.js";
import { restoreLedger } from "../../../machines/plan/saving/restore.js";
import { saveRun } from "../../../machines/plan/saving/save.js";
import type { Moment } from "../../../machines/plan/state/clock.js";
import type { Constants } from "../../../machines/plan/state/ledger.js";
import type { FinalStatus, RunStatus } from "../../../machines/plan/state/report-types.js";

export type PlanSnapshot = SnapshotFrom<PlanMachine>;

/** What XState's `getPersistedSnapshot` gives for a plan's actor: a save, and where the chart was. */
export interface PersistedPlan {
  status: "active" | "done";
  /** `stopping` only after a cancel. A run that a failure was stopping is tried again. */
  value: RunStatus;
  save: SavedRun;
  /** Set when the code is being swapped: a plan that the save does not fit then starts afresh. */
  hotReload?: true;
}

const ENDED: readonly unknown[] = ["done", "failed", "cancelled"] satisfies FinalStatus[];

export function persist(
  { status, value, context }: PlanSnapshot,
  isHotReload: boolean,
): PersistedPlan {
  const ended = status === "done";
  const save = saveRun(context.ledger, context.input.value, ended);
  const failing = value === "stopping" && finalStatus(context.ledger) === "failed";
  return {
    status: ended ? "done" : "active",
    value: failing ? "running" : value,
    save,
    ...(isHotReload && { hotReload: true }),
  };
}

/** The actor is in the state that it was in, as XState would have it. */
export function restoreSnapshot(
  machine: PlanMachine,
  constants: Constants,
  persisted: Partial<PersistedPlan>,
  moment: Moment,
): PlanSnapshot {
  const { value = "running", save } = persisted;
  const { input, ...initial } = restoreLedger(constants, save, moment, value === "stopping");
  const context = initialContext(initial, input);
  if (ENDED.includes(value) && context.ledger.unsettled === 0) {
    const output = reportOf(context.ledger, value as FinalStatus);
    return machine.resolveState({ value, context, output });
  }
  const isKnown = value === "paused" || value === "stopping";
  return machine.resolveState({ value: isKnown ? value : "running", context });
}
