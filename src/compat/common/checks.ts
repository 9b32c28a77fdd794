import { describeValue, isGenerator } from "../../internal.js";

export const isAbsent = (value: unknown): value is null | undefined =>
  value === undefined || value === null;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

export function refuse(what: string, expected: string, given: unknown): never {
  throw new TypeError(`${what} must be ${expected}, but got ${describeValue(given)}.`);
}

export function checkFunction(what: string, given: unknown): void {
  if (typeof given !== "function") refuse(what, "a function", given);
}

/** Calling a generator function runs none of its lines, so it would hang or pass as done. */
export function checkNotGenerator(what: string, given: unknown): void {
  if (!isGenerator(given)) return;
  const advice = "Write a plain or an async function, without `*`.";
  throw new TypeError(`${what} is a generator function, whose code would never run. ${advice}`);
}

export function checkBody(what: string, given: unknown): void {
  checkFunction(what, given);
  checkNotGenerator(what, given);
}
