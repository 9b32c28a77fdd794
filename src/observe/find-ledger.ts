import type { Run } from "../index.js";
import { EFFECTS, hostOfRun, type Ledger, type TaskRow } from "../internal.js";

/** A run's ledger, for what no handle tells. A run that a test has built by hand has none. */
export const findLedger = (run: Pick<Run, "status">): Ledger | undefined => hostOfRun(run)?.ledger;

/** The row of a task's actor, also once the run has forgotten the task. Any other actor has none. */
export const rowOfActor = (actor: object): TaskRow | undefined => Reflect.get(actor, EFFECTS)?.row;
