import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { createPlan, PlanError } from "planchart";
import { parse, stringify } from "planchart/persist";
import { describe, expect, test, vi } from "vitest";
import { createActor, setup } from "xstate";
import { seal } from "../../src/persist/envelope.js";
import { quiet } from "../../src/testing/quiet.js";
import { thrownBy } from "../support/harness.js";

const copy = (value) => parse(stringify(value));
const refusal = (text) => ({ code: "invalid-save", message: expect.stringContaining(text) });

describe("values", () => {
  test.each([
    [undefined],
    [[null, Number.NaN, -0, -Infinity, 2n ** 70n, "", "</script>\ud800\n"]],
    [{ at: new Date(5), pattern: /a/gi, url: new URL("https://example.com/a?b") }],
    [new Map([[{ a: 1 }, new Set([1n])]])],
    [[new Float64Array([0.5]), new Uint8Array([1, 2, 3]).subarray(1), new ArrayBuffer(2)]],
    [[Buffer.from("bytes"), Buffer.alloc(0)]],
  ])("%o is kept", (value) => {
    expect(copy(value)).toStrictEqual(value);
  });

  test("random ones are kept, also through UTF-8", () => {
    const values = fc.anything({
      key: fc.oneof(fc.string(), fc.constantFrom("__proto__", "~__proto__", "~~__proto__")),
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
      withUnicodeString: true,
    });
    const isKept = (value) => {
      expect(parse(Buffer.from(stringify(value)).toString())).toEqual(value);
    };
    fc.assert(fc.property(values, isKept), { seed: 1, numRuns: 300 });
  });

  test("cycles and shared parts are kept", () => {
    const value = { set: new Set(), bytes: Buffer.from("a") };
    value.set.add(value).add(value.bytes);
    const kept = copy(value);
    expect([kept.set.has(kept), kept.set.has(kept.bytes)]).toEqual([true, true]);
  });

  test("a Buffer takes none of its pool along", () => {
    expect(stringify(Buffer.from("ab")).length).toBeLessThan(100);
  });

  test("an own __proto__ stays a key, in its place, and sets no prototype", () => {
    const json = '{"a":1,"__proto__":{"admin":true},"~__proto__":2}';
    const kept = copy(JSON.parse(json));
    expect([JSON.stringify(kept), kept.admin]).toEqual([json, undefined]);
  });

  test("a nested plan's result with a task named __proto__ is restored", async () => {
    const body = vi.fn(() => new Date(1));
    const plan = createPlan().task("inner", createPlan().task("__proto__", body));
    const run = plan.start();
    await run.done;
    const { inner } = await plan.run({ restore: copy(run.save()) });
    expect(Object.entries(inner)).toEqual([["__proto__", new Date(1)]]);
    expect(body).toHaveBeenCalledOnce();
  });
});

describe("errors", () => {
  const classes = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

  test.each([
    ...classes.map((Class) => new Class("no", { cause: new Error("why") })),
    new Error(),
    Object.assign(new Error("gone"), { code: "ENOENT", errno: -2, at: new Date(1) }),
    new AggregateError([new TypeError("a"), 2], "all"),
    new PlanError("deadlock", "stuck", { chain: ["a", "a"], report: { status: "failed" } }),
  ])("%s keeps its class and all its own fields", (error) => {
    const kept = copy(error);
    const fieldsOf = (it) =>
      Object.getOwnPropertyNames(it).map((key) => [key, it[key], Object.keys(it).includes(key)]);
    expect(kept.constructor).toBe(error.constructor);
    expect(fieldsOf(kept)).toEqual(fieldsOf(error));
  });

  test("an abort reason stays a DOMException", () => {
    const { reason } = AbortSignal.abort();
    const kept = copy(reason);
    expect(kept).toBeInstanceOf(DOMException);
    for (const key of ["name", "message", "code", "stack"]) expect(kept[key]).toBe(reason[key]);
  });

  test("a user's class becomes the nearest built-in one, with its name and code", () => {
    class HttpError extends RangeError {
      status = 404;
      get name() {
        return "HttpError";
      }
      get code() {
        return "E404";
      }
    }
    const kept = copy(new HttpError("lost"));
    expect([kept.constructor, `${kept}`, kept.code, { ...kept }]).toEqual([
      RangeError,
      "HttpError: lost",
      "E404",
      { status: 404 },
    ]);
  });

  test("one of another realm is kept", () => {
    expect(copy(runInNewContext('new TypeError("far")'))).toStrictEqual(new TypeError("far"));
  });

  test("cycles through errors are kept", () => {
    const inner = new TypeError("inner");
    const outer = new AggregateError([inner], "outer");
    Object.assign(inner, { cause: outer, self: inner, seen: new Map([[outer, inner]]) });
    const kept = copy(outer);
    const [first] = kept.errors;
    expect([kept.constructor, first.constructor]).toEqual([AggregateError, TypeError]);
    expect(first.cause).toBe(kept);
    expect(first.self).toBe(first);
    expect(first.seen.get(kept)).toBe(first);
  });
});

describe("a value that cannot be stored", () => {
  const bad = () => {};
  class Socket {}
  const unreadable = {
    get size() {
      throw new Error("closed");
    },
  };

  test.each([
    [bad, "a function"],
    [{ list: [1, Symbol()] }, "a symbol at .list[1]"],
    [{ "a b": Promise.resolve() }, 'a promise at ["a b"]'],
    [new Map([["k", { it: new Socket() }]]), 'an instance of "Socket" at [entry 0].it'],
    [{ ok: [1], set: new Set([1, bad]) }, "a function at .set[entry 1]"],
    [{ [Symbol()]: 1 }, "an object with symbol keys"],
    [{ error: new Error("no", { cause: bad }) }, "a function at .error.cause"],
    [{ file: unreadable }, "a failure to read it (closed) at .file.size"],
  ])("is described: %#", async (value, fault) => {
    expect(thrownBy(() => stringify(value)).message).toBe(`The value cannot be stored: ${fault}.`);
    const run = createPlan({ tasks: { fine: () => ({}), odd: () => value } }).start();
    await run.done;
    const error = thrownBy(() => stringify(run.save()));
    expect(error).toBeInstanceOf(PlanError);
    expect(error).toMatchObject(refusal(`The result of task "odd" cannot be stored: ${fault}.`));
  });

  test("is one that is too deep", async () => {
    let list = {};
    for (let left = 100_000; left > 0; left--) list = { list };
    const run = createPlan({ tasks: { deep: () => list } }).start();
    await run.done;
    expect(thrownBy(() => stringify(run.save()))).toMatchObject(refusal('task "deep"'));
  });

  test.each([
    ["The run's input", {}, { bad }],
    ['The error of task "a"', { a: { optional: true, run: () => Promise.reject({ bad }) } }],
    [
      'An event of topic "t" from task "a"',
      { a: { out: "t", run: ({ publish }) => publish("t", { bad }) } },
    ],
    ['The result of task "a"', { a: () => ({ bad }) }],
  ])("is named in a parent's snapshot too: %s", async (owner, tasks, input?) => {
    const plan = createPlan({ open: true, tasks });
    const machine = setup({ actors: { plan: plan.machine } }).createMachine({
      invoke: { id: "my.plan", src: "plan", input },
    });
    const parent = createActor(machine).start();
    await quiet();
    expect(thrownBy(() => stringify(parent.getPersistedSnapshot()))).toMatchObject(
      refusal(`${owner} cannot be stored: a function at .bad.`),
    );
    parent.stop();
  });
});

describe("a bad text", () => {
  const text = stringify({ name: "value", at: new Date(0), error: 1n });

  test("is any that is cut short", () => {
    for (let end = 0; end < text.length; end++) {
      expect(thrownBy(() => parse(text.slice(0, end))).code).toBe("invalid-save");
    }
    expect(thrownBy(() => parse(text.slice(0, -1)))).toMatchObject(refusal("cut short"));
  });

  test("is any with a character changed, added or taken out", () => {
    for (let at = 0; at <= text.length; at++) {
      for (const put of ["", "0", "1", "x", " "]) {
        for (const skip of [0, 1]) {
          const edited = text.slice(0, at) + put + text.slice(at + skip);
          if (edited !== text) expect(thrownBy(() => parse(edited)).code).toBe("invalid-save");
        }
      }
    }
  });

  test.each([
    [null, "but got null"],
    [Buffer.from(text), "but got a value of type object"],
    ['{"format":1}', "does not begin as"],
    ["planchart:2:anything", "its format is 2"],
    [seal('[["Unheard",1],2]'), "Unknown type Unheard"],
  ])("is explained: %#", (given, message) => {
    expect(thrownBy(() => parse(given))).toMatchObject(refusal(message));
  });
});
