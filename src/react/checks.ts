import { PlanError } from "../index.js";

const hasMethod = (value: unknown, name: string): boolean =>
  typeof (value as Record<string, unknown> | undefined)?.[name] === "function";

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
  const mistake = COMMON_MISTAKES.find(([method]) => hasMethod(value, method));
  if (mistake) return mistake[1];
  const isHookResult = "run" in value && hasMethod(value, "start");
  return isHookResult
    ? "all that `usePlan` returns (its `run` is the run)"
    : "another kind of object";
}

export function throwInvalidArgument(hook: string, expected: string, given: unknown): never {
  throw new PlanError("invalid-plan", `\`${hook}\` takes ${expected}, but got ${describe(given)}.`);
}

export function checkPlan(plan: unknown, options: unknown): void {
  if (!hasMethod(plan, "outline") || !hasMethod(plan, "start"))
    throwInvalidArgument("usePlan", "a plan", plan);
  checkOptions("usePlan", options);
  const { manual = false } = (options ?? {}) as { manual?: unknown };
  if (typeof manual !== "boolean")
    throwInvalidArgument("usePlan", "true or false as `manual`", manual);
}

export function checkOptions(hook: string, options: unknown): void {
  if (options === undefined || (typeof options === "object" && options && !Array.isArray(options)))
    return;
  throwInvalidArgument(hook, "an object of options", options);
}

export function checkRun(hook: string, run: unknown): void {
  if (run === undefined || run === null || hasMethod(run, "report")) return;
  throwInvalidArgument(hook, "a run, undefined or null", run);
}

export function checkName(hook: string, name: unknown): void {
  if (typeof name !== "string") throwInvalidArgument(hook, "a string as the name", name);
}

/** Whether a function was called as an event handler, by React or by the DOM. */
export const isEvent = (value: unknown): boolean => hasMethod(value, "preventDefault");
