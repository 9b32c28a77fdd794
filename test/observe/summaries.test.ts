import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { inspectorOptions } from "planchart/observe";
import { expect, test } from "vitest";

const shown = (value) =>
  inspectorOptions.serialize({ type: "@xstate.event", event: { type: "x", value } }).event.value;

const revoked = Proxy.revocable({}, {});
revoked.revoke();
const shared = { a: 1 };
const fail = () => {
  throw new Error("no");
};

test.each([
  ["numbers that JSON lacks", [NaN, -Infinity, 5n], ["NaN", "-Infinity", "5n"]],
  ["falsy values", [0, "", false, null, undefined], [0, "", false, null, null]],
  ["a symbol and a function", [Symbol("s"), fail], ["Symbol(s)", "[function fail]"]],
  ["a 10 MB Buffer", Buffer.alloc(1e7), "[Uint8Array, 10000000 bytes]"],
  ["a file", new File(["abc"], "a.txt"), "[File a.txt, 3 bytes]"],
  ["a blob", new Blob(["abc"]), "[Blob, 3 bytes]"],
  ["a set", new Set([1]), { Set: [1] }],
  ["a date and a pattern", [new Date(0), /a/g], ["1970-01-01T00:00:00.000Z", "/a/g"]],
  ["a promise", Promise.resolve(), "[Promise]"],
  ["a part that is used twice", [shared, shared], [shared, shared]],
  ["a revoked proxy", [revoked.proxy], ["[unreadable]"]],
  ["a toJSON that throws", { toJSON: fail }, "[unreadable]"],
  [
    "a getter that throws",
    Object.defineProperty({ a: 1 }, "b", { get: fail, enumerable: true }),
    { a: 1, b: "[unreadable]" },
  ],
])("%s", (_, value, expected) => expect(shown(value)).toEqual(expected));

test("errors of every kind keep their message", () => {
  const errors = [runInNewContext('new Error("far")'), new DOMException("stop", "AbortError")];
  expect(shown(new AggregateError(errors, "both"))).toMatchObject({
    message: "both",
    errors: [{ message: "far" }, { name: "AbortError", message: "stop" }],
  });
});

test("a key named __proto__ stays a key", () => {
  const json = '{"__proto__":{"a":1}}';
  expect(JSON.stringify(shown(JSON.parse(json)))).toBe(json);
});

test("what is left out is counted", () => {
  const list = Array.from({ length: 1000 }, (_, at) => at);
  expect(shown(list).slice(99)).toEqual([99, "… 900 more"]);
  expect(shown({ ...list })["…"]).toBe("900 more");
});

test("deep values, and those that branch without end, are cut", () => {
  let chain = {};
  for (let at = 0; at < 100_000; at++) chain = { chain };
  let tree = [];
  for (let at = 0; at < 50; at++) tree = Array(50).fill(tree);
  const endless = { toJSON: () => ({ ...endless }) };
  for (const value of [chain, tree, endless]) {
    expect(JSON.stringify(shown(value)).length).toBeLessThan(30_000);
  }
});

test("any value becomes data that JSON and postMessage carry alike", () => {
  const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true };
  const anything = fc.anything({ ...kinds, withTypedArray: true, withSparseArray: true });
  fc.assert(
    fc.property(anything, (value) => {
      const summary = shown([value]);
      expect(JSON.stringify(structuredClone(summary))).toBe(JSON.stringify(summary));
    }),
  );
});
