import { describeValue, quote, suggest } from "../../machines/plan/wording.js";
import { PlanError } from "../index.js";

export type Expected = readonly [words: string, test: (value: unknown) => boolean];

export const ANYTHING: Expected = ["anything", () => true];
export const FLAG: Expected = ["true or false", (value) => typeof value === "boolean"];
export const CALLBACK: Expected = ["a function", (value) => typeof value === "function"];
export const SPAN: Expected = ["a number, 0 or more", (it) => typeof it === "number" && it >= 0];

export function checkValue(
  owner: string,
  what: string,
  value: unknown,
  [words, test]: Expected,
): void {
  if (test(value)) return;
  const message = `${owner}: ${what} must be ${words}, but got ${describeValue(value)}.`;
  throw new PlanError("invalid-plan", message);
}

export function checkOptions(
  owner: string,
  options: object,
  known: Record<string, Expected>,
): void {
  checkValue(owner, "its options", options, ["an object", (it) => !!it && typeof it === "object"]);
  for (const [key, value] of Object.entries(options)) {
    const expected = Object.hasOwn(known, key) ? known[key] : undefined;
    if (!expected) {
      const hint = suggest(key, Object.keys(known));
      throw new PlanError("invalid-plan", `${owner}: ${quote(key)} is not a known option.${hint}`);
    }
    if (value !== undefined) checkValue(owner, `\`${key}\``, value, expected);
  }
}
