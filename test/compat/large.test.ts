import { afterEach, beforeEach, describe, test, vi } from "vitest";
import { MAX_DEPTH } from "../../src/compat/common/nesting.js";
import { LARGE_CASES } from "./large-cases.js";

const SIZE = 2.5 * MAX_DEPTH;

beforeEach(() => vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] }));
afterEach(() => vi.useRealTimers());

describe.each(Object.entries(LARGE_CASES))(`%s with ${SIZE} synchronous tasks`, (api, cases) => {
  test.each(cases)("%s", async (_title, _fullSize, check) => {
    const exports = await import(`../../src/compat/${api}/index.ts`);
    await Promise.all([check(exports, SIZE), vi.runAllTimersAsync()]);
  });
});
