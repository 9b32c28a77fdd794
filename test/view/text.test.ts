import fc from "fast-check";
import { expect, test } from "vitest";
import {
  formatDuration,
  formatPercent,
  formatRate,
  formatTimeLeft,
} from "../../src/observe/format.js";
import { cutSideOf } from "../../src/view/model/cut-side.js";
import { formatValue } from "../../src/view/model/format-value.js";
import { ticksAround, ticksFor } from "../../src/view/timeline/axis.js";

const circular = { self: undefined };
circular.self = circular;
const revoked = Proxy.revocable({}, {});
revoked.revoke();
const getter = Object.defineProperty({}, "a", {
  enumerable: true,
  get: () => expect.unreachable(),
});

test.each([
  ["undefined", undefined],
  ['[1n, null, "a"]', [1n, null, "a"]],
  ['Map { "a" => Set { 1 } }', new Map([["a", new Set([1])]])],
  ["Blob(3 bytes)", new Blob(["abc"])],
  ["Invalid Date", new Date(Number.NaN)],
  ["{ self: [circular] }", circular],
  ["{ a: [getter] }", getter],
  ["[[unreadable]]", [revoked.proxy]],
  ["[[[[[Array]]]]]", [[[[[1]]]]]],
  ["TypeError: no\ncause: 1", new TypeError("no", { cause: 1 })],
])("a value is written as %j", (text, value) => {
  expect(formatValue(value)).toBe(text);
});

test("a large value is cut, and says by how much", () => {
  expect(formatValue(new Uint8Array(1e6))).toContain("… 999,950 more");
  expect(formatValue("x".repeat(10_007))).toMatch(/^"x{10000}… 7 more characters"$/);
});

test("durations and shares are short, and only what is complete is 100%", () => {
  expect([0, 999.6, 1250, 59_990, 90_000, 3_660_000].map(formatDuration)).toEqual([
    "0 ms",
    "1 s",
    "1.25 s",
    "1 min",
    "1 min 30 s",
    "1 h 1 min",
  ]);
  expect([0.29, 0.999, 1].map(formatPercent)).toEqual(["29%", "99%", "100%"]);
});

test("an axis covers the time in no more steps than fit", () => {
  fc.assert(
    fc.property(fc.nat(1e9), fc.integer({ min: 2, max: 30 }), (elapsed, most) => {
      const ticks = ticksFor(elapsed, most);
      expect(ticks.at(-1)).toBeGreaterThanOrEqual(Math.max(1, elapsed));
      expect(ticks.length - 1).toBeLessThanOrEqual(most);
    }),
  );
});

test("an estimate is rounded, and a rate has a unit that suits it", () => {
  expect([20, 12_400, 83_000, 1_234_567].map(formatTimeLeft)).toEqual([
    "about 1 s left",
    "about 12 s left",
    "about 1 min 20 s left",
    "about 21 min left",
  ]);
  expect([1234.5, 1, 0.04, 0.001].map(formatRate)).toEqual([
    "1,235 tasks/s",
    "1 task/s",
    "2.4 tasks/min",
    "3.6 tasks/h",
  ]);
});

test("a zoomed axis encloses its range in no more steps than fit", () => {
  const length = fc.integer({ min: 1, max: 1e7 });
  fc.assert(
    fc.property(fc.nat(1e9), length, fc.integer({ min: 2, max: 30 }), (from, span, most) => {
      const ticks = ticksAround([from, from + span], most);
      expect(ticks[0]).toBeLessThanOrEqual(from);
      expect(ticks.at(-1)).toBeGreaterThanOrEqual(from + span);
      expect(ticks.length - 1).toBeLessThanOrEqual(most);
    }),
  );
});

test.each([
  ["start", (at) => `photos/2026/IMG_${at}.jpg`],
  ["end", (at) => `${at}: resize and upload`],
  ["end", (at) => `job ${at}`],
])("names are cut at the %s that tells them apart less (%#)", (side, nameOf) => {
  expect(cutSideOf(Array.from({ length: 300 }, (_, at) => ({ name: nameOf(at) })))).toBe(side);
});
