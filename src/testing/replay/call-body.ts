import { createActor, toPromise } from "xstate";
import type { BodyContext } from "../../index.js";
import type { ActorBody, TaskSpec } from "../../internal.js";

async function runActor({ logic, plan }: ActorBody, context: BodyContext): Promise<unknown> {
  const { input, results, signal } = context;
  const actor = createActor(logic, { input: { input, results } });
  const output = toPromise(actor);
  actor.start();
  // As in any run, a plan is cancelled, so that its cleanup tasks run, and another actor is stopped.
  signal.addEventListener("abort", () => (plan ? plan.cancel(actor, signal.reason) : actor.stop()));
  const value = await output;
  return plan ? plan.resultsOf(actor) : value;
}

/** Calls a real body of any kind, outside a run. */
export const callBody = async ({ run }: TaskSpec, context: BodyContext): Promise<unknown> =>
  typeof run === "function" ? run(context) : runActor(run as ActorBody, context);
