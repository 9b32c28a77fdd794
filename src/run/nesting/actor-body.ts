import type { AnyActorLogic, AnyActorRef } from "xstate";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { logicOf, parentOf } from "../../../machines/xstate/actor-fields.js";
import { taskLogic } from "../task/task-logic.js";
import type { NestedUndoContext } from "./undo-context.js";

const MAX_DEPTH = 100;

/** A body that is an actor. */
export interface ActorBody {
  readonly logic: AnyActorLogic;
  /** How many levels of nesting it is known to hold, its own included. */
  readonly depth: number;
  /** A plan, which is cancelled and then waited for. Any other actor is simply stopped. */
  readonly plan?: {
    readonly id: string;
    readonly tasks: number;
    /**
     * Set if any of its tasks has an `undo`: runs those, when the outer run undoes a finished one.
     */
    readonly undo: ((context: NestedUndoContext) => Promise<void>) | undefined;
    /** Finishes the undos of a run of it that a crash cut short, and throws as `plan.run` does. */
    finish(save: unknown, clock: Clock, signal: AbortSignal): Promise<unknown>;
    cancel(actor: AnyActorRef, reason: unknown): void;
    /** The results of the ended actor. Throws as `plan.run` rejects. */
    resultsOf(actor: AnyActorRef): unknown;
  };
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
