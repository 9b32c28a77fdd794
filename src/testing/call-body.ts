import { createActor, toPromise } from "xstate";
import type { BodyContext, Clock } from "../index.js";
import type { ActorBody, TaskSpec } from "../internal.js";

async function runActor(
  { logic, plan }: ActorBody,
  context: BodyContext,
  clock: Clock | undefined,
): Promise<unknown> {
  const { input, results, signal } = context;
  const actor = createActor(logic, { input: { input, results }, ...(clock && { clock }) });
  const output = toPromise(actor);
  actor.start();
  // As in any run, a plan is cancelled, so that its cleanup tasks run, and another actor is stopped.
  signal.addEventListener("abort", () => (plan ? plan.cancel(actor, signal.reason) : actor.stop()));
  const value = await output;
  return plan ? plan.resultsOf(actor) : value;
}

/** Calls a real body of any kind, outside a run. An actor gets `clock`, or else real time. */
export const callBody = async (
  { run }: Pick<TaskSpec, "run">,
  context: BodyContext,
  clock?: Clock,
): Promise<unknown> =>
  typeof run === "function" ? run(context) : runActor(run as ActorBody, context, clock);
