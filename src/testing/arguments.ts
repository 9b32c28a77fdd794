import type { Plan } from "../index.js";
import { type Expectation, Fields, hasMethods, RECORD } from "../internal.js";

export type Expectations = Record<string, Expectation<unknown>>;

export const ANYTHING: Expectation<unknown> = ["anything", () => true];

const PLAN: Expectation<Plan> = ["a plan", (it) => hasMethods(it, "outline", "start")];

export const checkPlan = (owner: string, plan: Plan): Plan =>
  new Fields(owner).required("plan", plan, PLAN);

export function checkOptions(
  owner: string,
  options: unknown,
  known: Expectations,
  name = "options",
): void {
  const fields = new Fields(owner);
  const given = fields.required(name, options, RECORD);
  fields.only(given, Object.keys(known));
  for (const [field, expected] of Object.entries(known))
    fields.optional(field, given[field], expected);
}
