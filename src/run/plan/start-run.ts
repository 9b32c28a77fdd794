import { type AnyActorRef, createActor, type InspectionEvent, type Observer } from "xstate";
import { runOutcomeOf } from "../../../machines/plan/ending/record.js";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Report } from "../../../machines/plan/state/report-types.js";
import { describeError, joinSome, quote } from "../../../machines/plan/state/wording.js";
import { guardInspection } from "../../../machines/xstate/guard-inspection.js";
import { watchAbort } from "../abort-watch.js";
import { callSafely } from "../listeners.js";
import type { Execute } from "../types/executor.js";
import type { Run } from "../types/run.js";
import { hostOf } from "./plan-logic.js";
import { runOf } from "./run-of.js";

/** Carries out a run's bodies in its place. */
export interface Executor {
  /** Called as a run is about to start. What it throws, `start` throws. */
  join(run: Run): Execute;
}

/** The options of a run, beside its input. */
export interface RunSettings {
  /**
   * Keeps the run alive when its tasks have settled, until `close` or `cancel`. Default: the
   * plan's.
   */
  live?: boolean | undefined;
  /** Cancels the run when it aborts. */
  signal?: AbortSignal | undefined;
  /** An XState inspection observer, such as a Stately inspector's `inspect`. */
  inspect?: Observer<InspectionEvent> | ((event: InspectionEvent) => void) | undefined;
  /** The time for timeouts, backoffs, rate limits, grace and the report. Default: real time. */
  clock?: Clock | undefined;
  /** What `run.save()` gave, to go on from. Its input takes the place of `input`. */
  restore?: unknown;
  /**
   * What `run.save()` gave, to go on from as the run stood, with no retry. The plan may have
   * changed.
   */
  resume?: unknown;
  /** With `resume`: the new name of each saved task that the plan lacks, or `null` to drop it. */
  renamed?: Readonly<Record<string, string | null>> | undefined;
  /** With `resume`: calls the undos of the run that have failed again, and nothing else. Default: false. */
  retryUndos?: boolean | undefined;
  /**
   * Carries out bodies elsewhere, as that of `planchart/bullmq` does. Default: the run calls them.
   */
  executor?: Executor | undefined;
}

/** A run whose actor has been made. Nothing happens until `start` is called. */
export interface PreparedRun {
  readonly run: Run;
  start(): Run;
}

export function prepareRun(
  machine: PlanMachine,
  id: string,
  {
    input,
    signal,
    inspect,
    clock,
    restore,
    resume,
    renamed,
    retryUndos,
    executor,
  }: RunSettings & { input?: unknown },
): PreparedRun {
  const observe = (event: InspectionEvent): unknown =>
    typeof inspect === "function" ? inspect(event) : inspect?.next?.(event);
  const save = resume === undefined ? restore : resume;
  const actor = createActor(machine, {
    id,
    input,
    ...(save !== undefined && {
      snapshot: { save, resume: resume !== undefined, renamed, retryUndos } as never,
    }),
    ...(clock && { clock }),
    ...(inspect && { inspect: (event: InspectionEvent) => callSafely(observe, event) }),
  });
  if (actor.getSnapshot().status === "error") throw actor.getSnapshot().error;
  guardInspection(actor, callSafely);
  const run: Run = runOf(actor);
  const start = (): Run => {
    hostOf(actor).execute = executor?.join(run);
    actor.start();
    const cancel = (): unknown => run.cancel(signal?.reason);
    if (signal?.aborted) cancel();
    else if (signal) void run.done.then(watchAbort(signal, cancel));
    return run;
  };
  return { run, start };
}

/** The results of a plan's actor that has ended as done. Any other ending is thrown. */
export function resultsOf(
  actor: AnyActorRef,
  report: Report = actor.getSnapshot().output,
): Record<string, unknown> {
  const runOutcome = runOutcomeOf(hostOf(actor).ledger);
  if (!runOutcome) return report.results;
  const { status, cause } = runOutcome;
  const message =
    status === "failed"
      ? `Task ${quote(runOutcome.task)} failed: ${describeError(cause)}`
      : "The run was cancelled.";
  const notUndone = Object.keys(report.undoErrors ?? {}).map(quote);
  const undos = notUndone.length > 0 ? ` (The undo of ${joinSome(notUndone)} failed.)` : "";
  throw new PlanError(status, message + undos, { cause, report });
}

/** A plan prepares a run by the method of this key, which both builds of the package know. */
export const PREPARE = Symbol.for("planchart.prepare");

/** Makes a run of a plan with the options of `start`, to be started later. */
export const prepare = (plan: object, options: unknown): PreparedRun =>
  (plan as { [PREPARE](options: unknown): PreparedRun })[PREPARE](options);
