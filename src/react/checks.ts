import { PlanError } from "../index.js";
import { hasMethods } from "../internal.js";
import { isRun, throwInvalidArgument } from "../store/checks.js";

export function checkPlan(plan: unknown, options: unknown): void {
  if (!hasMethods(plan, "outline", "start")) throwInvalidArgument("usePlan", "a plan", plan);
  checkOptions("usePlan", options);
  const { manual = false, hydrate, restore, resume } = (options ?? {}) as Record<string, unknown>;
  if (typeof manual !== "boolean")
    throwInvalidArgument("usePlan", "true or false as `manual`", manual);
  if (hydrate === undefined) return;
  for (const [option, value] of Object.entries({ manual, restore, resume })) {
    if (!value) continue;
    const message = `\`usePlan\` cannot take both \`hydrate\` and \`${option}\`: a hydrated run goes on from its save on mount.`;
    throw new PlanError("invalid-plan", message);
  }
}

export function checkOptions(hook: string, options: unknown): void {
  if (options === undefined || (typeof options === "object" && options && !Array.isArray(options)))
    return;
  throwInvalidArgument(hook, "an object of options", options);
}

export function checkRun(hook: string, run: unknown): void {
  if (run === undefined || run === null || isRun(run)) return;
  throwInvalidArgument(hook, "a run, undefined or null", run);
}

export function checkName(hook: string, name: unknown): void {
  if (typeof name !== "string") throwInvalidArgument(hook, "a string as the name", name);
}

/** Whether a function was called as an event handler, by React or by the DOM. */
export const isEvent = (value: unknown): boolean => hasMethods(value, "preventDefault");
