import type { PlanError, Report } from "../../index.js";
import { reportOf } from "../../internal.js";
import type { AttemptActivity } from "./attempt-activity.js";
import type { PlanSnapshot } from "./plan-driver.js";

/** A state of the model: the plan machine's own, and what the bodies have done. */
export interface ModelState {
  readonly snapshot: PlanSnapshot;
  readonly activity: ReadonlyMap<number, AttemptActivity>;
  readonly now: number;
  /** The deadlocks that the event that led here caused. */
  readonly deadlocks: readonly PlanError[];
}

export const reportOfState = ({ snapshot }: ModelState): Report =>
  reportOf(snapshot.context.ledger, snapshot.value);
