import type { AnyActorRef, OutputFrom } from "xstate";
import { PlanError } from "../../machines/plan/plan-error.js";
import { RUN_OF } from "./plan-logic.js";
import type { AnyRunTypes, Run } from "./run.js";

type ResultsOf<Ref> =
  OutputFrom<Ref> extends { results: Partial<infer Results extends object> }
    ? Results
    : AnyRunTypes["results"];

/** The handle of the run that an actor of `plan.machine` is. An actor has one handle. */
export function runOf<Ref extends AnyActorRef>(
  actor: Ref,
): Run<{ input: unknown; results: ResultsOf<Ref>; topics: AnyRunTypes["topics"] }> {
  const find = (actor as { logic?: { [RUN_OF]?: (actor: AnyActorRef) => never } })?.logic?.[RUN_OF];
  if (!find) throw new PlanError("invalid-plan", "`runOf` takes an actor of a `plan.machine`.");
  return find(actor);
}
