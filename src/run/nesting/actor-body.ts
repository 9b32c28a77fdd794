import type { AnyActorLogic, AnyActorRef } from "xstate";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Report } from "../../../machines/plan/state/report-types.js";
import type { NestedPlan } from "../../../machines/plan/state/spec.js";
import { describeError, quote } from "../../../machines/plan/state/wording.js";
import { logicOf, parentOf } from "../../../machines/xstate/actor-fields.js";
import { taskLogic } from "../task/task-logic.js";

const MAX_DEPTH = 100;

/** A body that is an actor. */
export interface ActorBody {
  readonly logic: AnyActorLogic;
  /** How many levels of nesting it is known to hold, its own included. */
  readonly depth: number;
  /** Set for a plan, which is cancelled and then waited for. Any other actor is simply stopped. */
  readonly nested?: NestedPlan & {
    /** The results of the ended actor. Throws as `plan.run` rejects. */
    resultsOf(actor: AnyActorRef): unknown;
  };
}

/** The input of a nested run has its `NestedStart` under this key, which both builds of the package know. */
export const GO_ON: unique symbol = Symbol.for("planchart.goOn");

/** The first undo that failed in the report of a nested run, as one error. */
export function undoErrorIn(report: Report): Error | undefined {
  const [name, cause] = Object.entries(report.undoErrors ?? {})[0] ?? [];
  if (name === undefined) return undefined;
  const message = `The undo of ${quote(name)} failed: ${describeError(cause)}`;
  return new PlanError("failed", message, { cause, report });
}

export function checkDepth(task: string, depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new PlanError("limit", `Task ${quote(task)} is nested more than ${MAX_DEPTH} deep.`);
}

/** How many tasks an actor runs inside, itself included. */
export function depthOf(actor: AnyActorRef): number {
  let depth = 0;
  for (let at: AnyActorRef | undefined = actor; at; at = parentOf(at)) {
    if (logicOf(at) === taskLogic) depth++;
  }
  return depth;
}
