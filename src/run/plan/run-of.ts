import type { AnyActorRef, OutputFrom } from "xstate";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Report } from "../../../machines/plan/state/report-types.js";
import { logicOf } from "../../../machines/xstate/actor-fields.js";
import type { AnyRunTypes, Run } from "../types/run.js";
import { RUN_OF } from "./plan-logic.js";

/** The results in an actor's output. An `AnyActorRef` has `any` there, which says nothing. */
type ResultsOf<Ref> =
  unknown extends OutputFrom<Ref>
    ? AnyRunTypes["results"]
    : OutputFrom<Ref> extends Report<infer Results extends object>
      ? Results
      : AnyRunTypes["results"];

/** The handle of the run that an actor of `plan.machine` is. An actor has one handle. */
export function runOf<Ref extends AnyActorRef>(
  actor: Ref,
): Run<{ input: unknown; results: ResultsOf<Ref>; topics: AnyRunTypes["topics"] }> {
  const find = (logicOf(actor) as { [RUN_OF]?: (actor: AnyActorRef) => never })?.[RUN_OF];
  if (!find) throw new PlanError("invalid-plan", "`runOf` takes an actor of a `plan.machine`.");
  const { status, error } = actor.getSnapshot();
  if (status === "error") throw error;
  return find(actor);
}
