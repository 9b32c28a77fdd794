import { PlanError } from "../index.js";
import { hasMethods } from "../internal.js";

/** What is easily mistaken for a run: a method that identifies it, and how to get the run from it. */
const COMMON_MISTAKES: [method: string, description: string][] = [
  ["report", "a run"],
  ["outline", "a plan (`usePlan(plan).run` is a run)"],
  ["then", "a promise (`plan.start()` gives a run)"],
  ["getSnapshot", "an actor (`runOf(actor)` gives a run)"],
];

function describe(value: unknown): string {
  if (typeof value === "function") return "a function";
  if (typeof value === "string") return JSON.stringify(value);
  if (Array.isArray(value)) return "a list";
  if (typeof value !== "object" || !value) return String(value);
  const mistake = COMMON_MISTAKES.find(([method]) => hasMethods(value, method));
  if (mistake) return mistake[1];
  const isHookResult = "run" in value && hasMethods(value, "start");
  return isHookResult
    ? "all that `usePlan` returns (its `run` is the run)"
    : "another kind of object";
}

export function throwInvalidArgument(callee: string, expected: string, given: unknown): never {
  throw new PlanError(
    "invalid-plan",
    `\`${callee}\` takes ${expected}, but got ${describe(given)}.`,
  );
}

export const isRun = (value: unknown): boolean => hasMethods(value, "report");
