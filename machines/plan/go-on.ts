import { restart } from "./attempts/restart.js";
import { hasStopped } from "./ending/record.js";
import { cancelRun, stop } from "./ending/stop.js";
import type { PlanContext } from "./plan-context.js";
import { applyRule, initialContext } from "./plan-context.js";
import type { Moment } from "./state/clock.js";
import type { RunVersion } from "./state/ledger.js";
import type { RunStatus } from "./state/report-types.js";
import { Box } from "./state/structures/box.js";
import { retryFailedUndos } from "./undo/undo.js";

/** Where a nested run goes on: its first context, and the state of its chart. */
export interface NestedStart {
  readonly context: PlanContext;
  readonly value: RunStatus;
}

/**
 * Takes a nested run up where it stood, in a new actor. With `undoes`, it goes on as one that was
 * cancelled, and calls again the undos that have failed.
 */
export function goOn(run: RunVersion, moment: Moment, undoes: boolean): NestedStart {
  const stood = initialContext({ ledger: run.ledger, effects: [] }, run.input.value);
  const moved = applyRule(stood, moment, (step) => {
    restart(step);
    if (!undoes) return;
    retryFailedUndos(step.ledger);
    cancelRun(step, undefined);
    stop(step);
  });
  const context = { ...moved, outbox: new Box([[], ...moved.outbox.value]) };
  const active = run.paused ? "paused" : "running";
  return { context, value: hasStopped(context.ledger) ? "stopping" : active };
}
