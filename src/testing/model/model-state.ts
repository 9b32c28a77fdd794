import type { PlanError, Report } from "../../index.js";
import { reportOf } from "../../internal.js";
import type { AttemptActivity } from "./attempt-activity.js";
import type { PlanSnapshot } from "./plan-driver.js";

/** What a model that walks commands keeps for them. */
export interface CommandState {
  /** How many more may be given. */
  readonly left: number;
  /** How many different results each task has had. */
  readonly results: ReadonlyMap<string, number>;
}

/** A state of the model: the plan machine's own, and what the bodies have done. */
export interface ModelState {
  readonly snapshot: PlanSnapshot;
  readonly activity: ReadonlyMap<number, AttemptActivity>;
  readonly now: number;
  readonly commands: CommandState | undefined;
  /** The deadlocks that the event that led here caused. */
  readonly deadlocks: readonly PlanError[];
}

export const reportOfState = ({ snapshot }: ModelState): Report =>
  reportOf(snapshot.context.ledger, snapshot.value);
