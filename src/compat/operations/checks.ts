import { describeValue } from "../../../machines/plan/wording.js";
import type { Inspect, InspectOptions } from "../common/inspect.js";

export const isAbsent = (value: unknown): value is null | undefined =>
  value === undefined || value === null;

export function refuse(what: string, expected: string, value: unknown): never {
  throw new TypeError(`${what} must be ${expected}, but got ${describeValue(value)}.`);
}

export function checkFunction(what: string, value: unknown): void {
  if (typeof value !== "function") refuse(what, "a function", value);
}

/** Takes `{ inspect }` off the end of a constructor's arguments, if it is there. */
export function takeInspect(given: unknown[]): Inspect {
  const last = given.at(-1);
  const isOptions = !isAbsent(last) && Object.getPrototypeOf(last) === Object.prototype;
  return isOptions ? (given.pop() as InspectOptions).inspect : undefined;
}
