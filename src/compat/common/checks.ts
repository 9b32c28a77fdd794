import { describeValue } from "../../internal.js";

export const isAbsent = (value: unknown): value is null | undefined =>
  value === undefined || value === null;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";

export function refuse(what: string, expected: string, given: unknown): never {
  throw new TypeError(`${what} must be ${expected}, but got ${describeValue(given)}.`);
}

export function checkFunction(what: string, given: unknown): void {
  if (typeof given !== "function") refuse(what, "a function", given);
}
