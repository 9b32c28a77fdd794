import type { SnapshotFrom } from "xstate";
import { hasStopped } from "../../../machines/plan/ending/record.js";
import { initialContext } from "../../../machines/plan/plan-context.js";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import { finalStatus, reportOf } from "../../../machines/plan/reporting/report.js";
import type { SavedRun } from "../../../machines/plan/saving/format.js";
import type { Renamed } from "../../../machines/plan/saving/rename.js";
import { restoreLedger } from "../../../machines/plan/saving/restore.js";
import { saveRun } from "../../../machines/plan/saving/save.js";
import type { Moment } from "../../../machines/plan/state/clock.js";
import type { Constants } from "../../../machines/plan/state/ledger.js";
import { isAccepting } from "../../../machines/plan/state/ledger.js";
import type { FinalStatus, RunStatus } from "../../../machines/plan/state/report-types.js";
import { awaitsUndos } from "../../../machines/plan/undo/hooks.js";
import { isFinalState } from "../../../machines/task/task-state.js";

export type PlanSnapshot = SnapshotFrom<PlanMachine>;

/**
 * What XState's `getPersistedSnapshot` gives for a plan's actor: a save, and where the chart was.
 */
export interface PersistedPlan {
  status: "active" | "done";
  /** `stopping` only after a cancel. A run that a failure was stopping is tried again. */
  value: RunStatus;
  save: SavedRun;
  /** Set by `start`, to go on as the run stood. */
  resume?: boolean | undefined;
  renamed?: Renamed | undefined;
  retryUndos?: boolean | undefined;
  /** Set when the code is being swapped: a plan that the save does not fit then starts afresh. */
  hotReload?: true;
}

export function persist(
  { status, value, context }: PlanSnapshot,
  isHotReload: boolean,
): PersistedPlan {
  const ended = status === "done";
  const save = saveRun(context.ledger, context.input.value, {
    asEnded: ended,
    paused: value === "paused",
  });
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
  const { save, resume, renamed, retryUndos } = persisted;
  const cancelled = persisted.value === "stopping";
  const restored = restoreLedger(constants, save, moment, {
    resume,
    renamed,
    retryUndos,
    cancelled,
  });
  const context = initialContext(restored, restored.input);
  const { ledger } = restored;
  let value = persisted.value ?? "running";
  if (restored.resumes) {
    const hasEnded = ledger.unsettled === 0 && !isAccepting(ledger) && !awaitsUndos(ledger);
    const active = hasStopped(ledger) ? "stopping" : restored.paused ? "paused" : "running";
    value = hasEnded ? finalStatus(ledger) : active;
  }
  if (isFinalState(value) && ledger.unsettled === 0) {
    return machine.resolveState({ value, context, output: reportOf(ledger, value as FinalStatus) });
  }
  const isKnown = value === "paused" || value === "stopping";
  return machine.resolveState({ value: isKnown ? value : "running", context });
}
