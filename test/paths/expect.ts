import { isDeepStrictEqual } from "node:util";
import { expect as expectInVitest } from "vitest";

/** For each matcher, a cheap test that implies it. */
const SUFFICIENT = {
  toBe: Object.is,
  toEqual: isDeepStrictEqual,
  toMatchObject: (actual, expected) =>
    Object.entries(expected).every(
      ([key, value]) => Object.hasOwn(actual, key) && isDeepStrictEqual(actual[key], value),
    ),
  toContain: (actual, item) => Array.isArray(actual) && actual.includes(item),
  toHaveLength: (actual, length) => actual.length === length,
  toBeLessThan: (actual, limit) => areNumbers(actual, limit) && actual < limit,
  toBeLessThanOrEqual: (actual, limit) => areNumbers(actual, limit) && actual <= limit,
  toBeGreaterThanOrEqual: (actual, limit) => areNumbers(actual, limit) && actual >= limit,
};

const areNumbers = (a, b) => typeof a === "number" && typeof b === "number";

class Assertion {
  constructor(actual, message) {
    this.actual = actual;
    this.message = message;
  }

  get not() {
    return expectInVitest(this.actual, this.message).not;
  }
}

for (const [matcher, isSurelyMet] of Object.entries(SUFFICIENT)) {
  Assertion.prototype[matcher] = function (expected) {
    if (!isSurelyMet(this.actual, expected))
      expectInVitest(this.actual, this.message)[matcher](expected);
  };
}

/**
 * `expect` for the checks after each step of a path, where Vitest's own would take much of the time.
 * Whatever does not plainly hold is left to Vitest's, which decides and words the failure.
 */
export const expect = (actual, message?) => new Assertion(actual, message);
