import type { FinalStatus, Plan, Report, Run } from "../../index.js";
import { BOOLEAN, Fields, FUNCTION, hasMethods } from "../../internal.js";
import { ANYTHING, checkOptions, checkPlan } from "../arguments.js";
import type { InputOf, ResultsOf } from "../plan-types.js";

/** What `setup` gives for one run. */
export interface FuzzScenario<Given extends Plan = Plan> {
  plan: Given;
  input?: InputOf<Given> | undefined;
  /** As for `plan.start`. A live or an open run is closed once nothing else can happen. */
  live?: boolean | undefined;
  /**
   * Gets the last report, and fails by throwing or by returning false. It may be async. Without it,
   * the run must be `done`.
   */
  check?: ((report: Report<ResultsOf<Given>, FinalStatus>) => unknown) | undefined;
  /**
   * Acts on the run from outside, beside its bodies: adds tasks, publishes or updates the input.
   * After a crash it is called again, with the resumed run.
   */
  drive?: ((run: ReturnType<Given["start"]>) => unknown) | undefined;
}

/** A scenario without the types that only the compiler sees. */
export interface AnyScenario {
  readonly plan: Plan;
  readonly input?: unknown;
  readonly live?: boolean;
  readonly check?: (report: Report) => unknown;
  readonly drive?: (run: Run) => unknown;
}

export function checkScenario(given: unknown): AnyScenario {
  if (hasMethods(given, "outline", "start"))
    new Fields("fuzzPlan").refuse("setup()", "must return { plan }, and not the plan itself.");
  const known = {
    plan: ANYTHING,
    input: ANYTHING,
    live: BOOLEAN,
    check: FUNCTION,
    drive: FUNCTION,
  };
  checkOptions("fuzzPlan", given, known, "setup()");
  const scenario = given as AnyScenario;
  checkPlan("fuzzPlan", scenario.plan);
  return scenario;
}
