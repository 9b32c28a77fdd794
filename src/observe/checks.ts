import { PlanError, type Run } from "../index.js";
import { hasMethods } from "../internal.js";
import { printableJson, truncate } from "./text.js";

/** What the observers use of a run. A run of any plan fits, whatever its types. */
export type ObservedRun = Pick<Run, "status" | "outline" | "now" | "on" | "task" | "subscribe"> &
  Partial<Pick<Run, "has">>;

export const isRun = (value: unknown): value is ObservedRun => hasMethods(value, "outline", "on");

function describe(value: unknown): string {
  if (typeof value === "string") return printableJson(truncate(value, 80));
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (hasMethods(value, "then")) return "a promise (`plan.start()` gives a run)";
  if (hasMethods(value, "getSnapshot")) return "an actor (`runOf(actor)` gives a run)";
  if (isRun(value)) return "a run";
  return hasMethods(value, "outline") ? "a plan (`plan.start()` gives a run)" : "an object";
}

export function throwInvalidArgument(caller: string, expected: string, given: unknown): never {
  const message = `\`${caller}\` takes ${expected}, but got ${describe(given)}.`;
  throw new PlanError("invalid-plan", message);
}
