import { createActor, toPromise } from "xstate";
import { type BodyContext, type Clock, runOf } from "../index.js";
import type { ActorBody, RunVersion, TaskSpec } from "../internal.js";
import { GO_ON, goOn, momentOn, undoErrorIn } from "../internal.js";

/** The runs of the nested plans that are done, by their results. */
const nestedRuns = new WeakMap<object, RunVersion>();

async function runActor(
  { logic, nested }: ActorBody,
  context: BodyContext,
  clock: Clock | undefined,
): Promise<unknown> {
  const { input, results, signal } = context;
  const actor = createActor(logic, { input: { input, results }, ...(clock && { clock }) });
  const output = toPromise(actor);
  actor.start();
  // As in any run, a plan is cancelled, so that its cleanup tasks run, and another actor is stopped.
  signal.addEventListener("abort", () =>
    nested ? runOf(actor).cancel(signal.reason) : actor.stop(),
  );
  const value = await output;
  if (!nested) return value;
  const result = nested.resultsOf(actor) as object;
  const { ledger, input: given } = actor.getSnapshot().context;
  nestedRuns.set(result, { ledger, input: given, paused: false });
  return result;
}

/** Undoes the run of a nested plan that `callBody` has given this result of. */
export async function undoNested({ logic }: ActorBody, result: unknown): Promise<void> {
  const run = nestedRuns.get(result as object);
  if (!run) return;
  const start = goOn(run, momentOn(globalThis), true);
  const actor = createActor(logic, { input: { [GO_ON]: start } });
  const report = toPromise(actor);
  actor.start();
  const error = undoErrorIn(await report);
  if (error) throw error;
}

/** Calls a real body of any kind, outside a run. An actor gets `clock`, or else real time. */
export const callBody = async (
  { run }: Pick<TaskSpec, "run">,
  context: BodyContext,
  clock?: Clock,
): Promise<unknown> =>
  typeof run === "function" ? run(context) : runActor(run as ActorBody, context, clock);
