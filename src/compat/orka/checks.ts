import { describeValue } from "../../../machines/plan/wording.js";

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

export function refuse(what: string, expected: string, given: unknown): never {
  throw new TypeError(`${what} must be ${expected}, but got ${describeValue(given)}.`);
}

export function checkFunction(what: string, given: unknown): void {
  if (typeof given !== "function") refuse(what, "a function", given);
}
