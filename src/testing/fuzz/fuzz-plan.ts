import type { Plan, Run } from "../../index.js";
import {
  BOOLEAN,
  FINITE,
  Fields,
  FUNCTION,
  NAME,
  NOT_NEGATIVE,
  POSITIVE_COUNT,
} from "../../internal.js";
import { checkOptions, type Expectations } from "../arguments.js";
import { performRun, type RunResult, type Search } from "./controlled-run.js";
import { FuzzError } from "./fuzz-error.js";
import type { FuzzIo } from "./io.js";
import { describeUncontrolled, type Problem } from "./problem.js";
import { type FaultKind, RandomChoosers } from "./random-chooser.js";
import { performReplay, replayTextOf } from "./replay-text.js";
import type { FuzzScenario } from "./scenario.js";
import { shrink } from "./shrink.js";
import { type FuzzStep, toStep } from "./step-log.js";

export interface FuzzOptions {
  /** How many orders to try. Default: 100. */
  runs?: number | undefined;
  /** The same seed gives the same search. Default: 1. */
  seed?: number | undefined;
  /**
   * Whether a wrapped call may fail before its effect, lose its reply after it, or be so slow that
   * timers fire meanwhile. Default: false.
   */
  failures?: boolean | undefined;
  /** Whether the run may be cancelled at any point. Default: false. */
  cancellation?: boolean | undefined;
  /** Whether the process may die at any point, so that the run resumes. Default: false. */
  crashes?: boolean | undefined;
  /** The most failures, cancels and crashes in one run, together. Default: 2. */
  maxFaults?: number | undefined;
  /** The most steps in one run. A run that needs more is a finding. Default: 50,000. */
  limit?: number | undefined;
  /** How long a wrapped call that does real I/O may take, in real ms. Default: 1000. */
  timeout?: number | undefined;
  /** The `replay` of an earlier `FuzzError`: run just that order. */
  replay?: string | undefined;
  /** Called, and awaited, before the first step of each run, except the runs that shrink a finding. */
  onStart?: ((run: Run) => unknown) | undefined;
  /** Called, and awaited, after each step of those runs. After a crash, `run` is the resumed one. */
  onStep?: ((step: FuzzStep & { index: number; run: Run }) => unknown) | undefined;
}

const OPTIONS: Expectations = {
  runs: POSITIVE_COUNT,
  seed: FINITE,
  failures: BOOLEAN,
  cancellation: BOOLEAN,
  crashes: BOOLEAN,
  maxFaults: POSITIVE_COUNT,
  limit: POSITIVE_COUNT,
  timeout: NOT_NEGATIVE,
  replay: NAME,
  onStart: FUNCTION,
  onStep: FUNCTION,
};

const NOT_REPEATABLE =
  "The same order then passed, so `replay` may too. Does a body depend on real time, on chance, or on state from outside `setup`?";

function faultKindsOf({ failures, cancellation, crashes }: FuzzOptions): FaultKind[] {
  const kinds: FaultKind[] = failures ? ["fail", "delay"] : [];
  if (cancellation) kinds.push("cancel");
  if (crashes) kinds.push("crash");
  return kinds;
}

function errorOf(result: RunResult, runs: number, replay: string, note = ""): FuzzError {
  const { kind, message, cause } = result.problem as Problem;
  const overtaken = kind === "check" && describeUncontrolled(result.overtaken);
  const problem = [message, overtaken, note].filter(Boolean).join("\n");
  const steps = result.entries.map(toStep);
  return new FuzzError(problem, { cause, runs, steps, replay, report: result.report });
}

async function shrinkToError(search: Search, found: RunResult, runs: number): Promise<FuzzError> {
  // The order does not cause these, and each try would take long.
  const isFinal = found.problem?.kind === "endless" || found.problem?.kind === "uncontrolled";
  const unobserved = { ...search, onStart: undefined, onStep: undefined };
  const shrunk = isFinal ? found : await shrink(unobserved, found);
  const result = shrunk ?? found;
  return errorOf(result, runs, replayTextOf(search, result), shrunk ? "" : NOT_REPEATABLE);
}

/**
 * Runs a plan's real bodies on virtual time, in many orders, and rejects with a `FuzzError` that has
 * a short order in which `check` fails. `setup` is called afresh for each run.
 *
 * @example
 * await fuzzPlan((io) => {
 *   const bank = io.wrap(createFakeBank());
 *   return { plan: checkout(bank), check: () => expect(bank.charges).toHaveLength(1) };
 * }, { failures: true, crashes: true });
 */
export async function fuzzPlan<Given extends Plan>(
  setup: (io: FuzzIo) => FuzzScenario<Given> | Promise<FuzzScenario<Given>>,
  options: FuzzOptions = {},
): Promise<{ runs: number }> {
  new Fields("fuzzPlan").required("setup", setup, FUNCTION);
  checkOptions("fuzzPlan", options, OPTIONS);
  const { runs = 100, seed = 1, maxFaults = 2, replay, onStart, onStep } = options;
  new Fields("fuzzPlan").required("maxFaults", maxFaults, FINITE);
  const search: Search = {
    setup,
    crashes: options.crashes ?? false,
    limit: options.limit ?? 50_000,
    timeout: options.timeout ?? 1000,
    known: { returnPromises: new Set(), endsByItself: new Map() },
    hasProbed: false,
    onStart,
    onStep: onStep && ((entry, index, run) => onStep({ ...toStep(entry), index, run })),
  };

  if (replay !== undefined) {
    const result = await performReplay(search, replay);
    if (result.problem) throw errorOf(result, 1, replay);
    return { runs: 1 };
  }
  const choosers = new RandomChoosers(seed, faultKindsOf(options), maxFaults);
  for (let run = 1; run <= runs; run++) {
    const result = await performRun(search, choosers.next());
    if (result.problem) throw await shrinkToError(search, result, run);
  }
  return { runs };
}
