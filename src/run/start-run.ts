import { createActor, type InspectionEvent, type Observer } from "xstate";
import type { Clock } from "../../machines/plan/clock.js";
import { PlanError } from "../../machines/plan/plan-error.js";
import type { PlanMachine } from "../../machines/plan/plan-machine.js";
import { describeError, quote } from "../../machines/plan/wording.js";
import { watchAbort } from "./abort-watch.js";
import { callSafely } from "./listeners.js";
import { hostOf } from "./plan-logic.js";
import type { Run } from "./run.js";
import { runOf } from "./run-of.js";

/** The options of a run, beside its input. */
export interface RunSettings {
  /** Cancels the run when it aborts. */
  signal?: AbortSignal | undefined;
  /** An XState inspection observer, such as a Stately inspector's `inspect`. */
  inspect?: Observer<InspectionEvent> | ((event: InspectionEvent) => void) | undefined;
  /** The time for timeouts, backoffs, rate limits, grace and the report. Default: real time. */
  clock?: Clock | undefined;
}

export function startRun(
  machine: PlanMachine,
  id: string,
  { input, signal, inspect, clock }: RunSettings & { input?: unknown },
): Run {
  const observe = (event: InspectionEvent): unknown =>
    typeof inspect === "function" ? inspect(event) : inspect?.next?.(event);
  const actor = createActor(machine, {
    id,
    input,
    ...(clock && { clock }),
    ...(inspect && { inspect: (event: InspectionEvent) => callSafely(observe, event) }),
  });
  const run: Run = runOf(actor.start());
  const cancel = (): unknown => run.cancel(signal?.reason);
  if (signal?.aborted) cancel();
  else if (signal) void run.done.then(watchAbort(signal, cancel));
  return run;
}

/** The results of a run that ends as done. Any other ending is thrown. */
export async function resultsOf(run: Run): Promise<Record<string, unknown>> {
  const report = await run.done;
  const verdict = hostOf(run.actor).ledger.verdict?.value;
  if (!verdict) return report.results;
  const { status, cause } = verdict;
  const message =
    status === "failed"
      ? `Task ${quote(verdict.task)} failed: ${describeError(cause)}`
      : "The run was cancelled.";
  throw new PlanError(status, message, { cause, report });
}
