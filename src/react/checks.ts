import { PlanError } from "../index.js";

const hasMethod = (value: unknown, name: string): boolean =>
  typeof (value as Record<string, unknown> | undefined)?.[name] === "function";

/** What is easily taken for a run, by a method that gives it away, with the way to the run. */
const NEAR_MISSES: [method: string, words: string][] = [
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
  const miss = NEAR_MISSES.find(([method]) => hasMethod(value, method));
  if (miss) return miss[1];
  const isHookResult = "run" in value && hasMethod(value, "start");
  return isHookResult
    ? "all that `usePlan` returns (its `run` is the run)"
    : "another kind of object";
}

export function refuse(hook: string, expected: string, given: unknown): never {
  throw new PlanError("invalid-plan", `\`${hook}\` takes ${expected}, but got ${describe(given)}.`);
}

export function checkPlan(plan: unknown, options: unknown): void {
  if (!hasMethod(plan, "outline") || !hasMethod(plan, "start")) refuse("usePlan", "a plan", plan);
  checkOptions("usePlan", options);
  const { manual = false } = (options ?? {}) as { manual?: unknown };
  if (typeof manual !== "boolean") refuse("usePlan", "true or false as `manual`", manual);
}

export function checkOptions(hook: string, options: unknown): void {
  if (options === undefined || (typeof options === "object" && options && !Array.isArray(options)))
    return;
  refuse(hook, "an object of options", options);
}

export function checkRun(hook: string, run: unknown): void {
  if (run === undefined || run === null || hasMethod(run, "report")) return;
  refuse(hook, "a run, undefined or null", run);
}

export function checkName(hook: string, name: unknown): void {
  if (typeof name !== "string") refuse(hook, "a string as the name", name);
}

/** Whether a function was called as an event handler, by React or by the DOM. */
export const isEvent = (value: unknown): boolean => hasMethod(value, "preventDefault");
