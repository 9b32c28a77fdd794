import { expect, test, vi } from "vitest";
import { callNested, MAX_DEPTH } from "../../src/compat/common/nesting.js";

test("calls nest to the limit, and deeper ones are made before the outermost returns", () => {
  const depths = [];
  let depth = 0;
  function descend() {
    depths.push(++depth);
    if (depths.length < 50_000) callNested([descend]);
    depth--;
  }
  callNested([descend]);
  expect(depths).toHaveLength(50_000);
  expect(depths.slice(MAX_DEPTH - 1, MAX_DEPTH + 1)).toEqual([MAX_DEPTH, 1]);
});

test("every call is made, the first throw reaches the caller, and no other is lost", () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  const last = vi.fn();
  const fail = (message) => () => {
    throw new Error(message);
  };
  expect(() => callNested([fail("first"), fail("second"), last])).toThrow("first");
  expect(last).toHaveBeenCalledOnce();
  expect(logged.mock.calls).toEqual([[expect.any(String), new Error("second")]]);
  logged.mockClear();
});
