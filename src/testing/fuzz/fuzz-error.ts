import type { Report } from "../../index.js";
import { type FuzzStep, isFault } from "./step-log.js";

/** A longer order is listed only around its faults and the steps that were held back. */
const MAX_LISTED = 40;
const CONTEXT = 3;

/** A longer text is left out of the message. */
const MAX_REPLAY_SHOWN = 2000;

function listSteps(steps: readonly FuzzStep[]): string[] {
  const notable = steps.flatMap((step, at) => (step.heldBack || isFault(step) ? [at] : []));
  const centres = [0, ...notable.slice(0, MAX_LISTED / CONTEXT), steps.length - 1];
  const isListed = (at: number): boolean =>
    steps.length <= MAX_LISTED || centres.some((centre) => Math.abs(centre - at) <= CONTEXT);
  const width = String(steps.length).length + 2;
  return steps.flatMap(({ description, heldBack }, at) => {
    if (!isListed(at)) return isListed(at - 1) ? ["…".padStart(width)] : [];
    const line = `${String(at + 1).padStart(width)}. ${description}`;
    return heldBack ? `${line} (held back until here)` : line;
  });
}

interface FuzzFinding {
  readonly cause: unknown;
  readonly runs: number;
  readonly steps: readonly FuzzStep[];
  readonly replay: string;
  readonly report: Report;
}

/** `fuzzPlan` has found an order of steps that goes wrong. `cause` is what `check` threw. */
export class FuzzError extends Error {
  override readonly name = "FuzzError";
  /** How many runs it took to find, without those that shrank it. */
  readonly runs: number;
  /** The order, after shrinking. */
  readonly steps: readonly FuzzStep[];
  /** Pass this as `replay` to run just that order. */
  readonly replay: string;
  /** The last report of the run in that order. */
  readonly report: Report;

  constructor(problem: string, { cause, runs, steps, replay, report }: FuzzFinding) {
    const text = replay.length > MAX_REPLAY_SHOWN ? "error.replay" : `"${replay}"`;
    const order = [`Found in run ${runs}, in this order:`, ...listSteps(steps)];
    const advice = `To run just this order, pass { replay: ${text} }.`;
    super([problem, order.join("\n"), advice].join("\n\n"), { cause });
    this.runs = runs;
    this.steps = steps;
    this.replay = replay;
    this.report = report;
  }
}
