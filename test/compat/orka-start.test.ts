import orka from "planchart/compat/orka";
import { describe, expect, test, vi } from "vitest";
import { idle, loadingFrom, received, relays, sets, waitImmediates } from "./orka-support.js";

const boom = new Error("boom");

const finish = (plan, tasks) =>
  new Promise((resolve) => orka.start(plan, loadingFrom(tasks), (_, results) => resolve(results)));

const gives = (value) => (_, callback) => setImmediate(callback, null, value);

/** Joins all its inputs, and ends with a callback. */
const joins = (input, callback) => {
  const names = input.getInputNames();
  const values = new Map();
  for (const name of names) {
    input.get(name, (err, data) => {
      if (values.set(name, data).size < names.length) return;
      callback(err, `(${names.map((it) => values.get(it))})`);
    });
  }
};

function startWithCallback(plan, tasks) {
  const callback = vi.fn();
  const control = orka.start(plan, loadingFrom(tasks), callback);
  const results = async () => {
    await waitImmediates();
    expect(callback.mock.calls).toEqual([[null, expect.anything()]]);
    return callback.mock.calls[0][1];
  };
  return { control, callback, results };
}

describe.each([
  ["a callback", gives],
  ["set", sets],
  ["set with a name", (value) => sets("result", value)],
])("a producer that uses %s", (_, producer) => {
  const [A, B] = [producer("a"), producer("b")];

  test.each([
    [["A"], { A: ["a"] }],
    [{ A: [] }, { A: ["a"] }],
    [["A", "B"], { A: ["a"], B: ["b"] }],
    [
      { A: {}, B: {} },
      { A: ["a"], B: ["b"] },
    ],
    [{ A: { "@out": "T" } }, { A: ["a"], T: ["a"] }],
    [
      { A: { "@out": "T" }, B: { "@out": ["U", "U+"] } },
      { T: ["a"], U: ["b"], "U+": ["b"] },
    ],
    [{ A: { "@out": { result: "T", error: "E" } } }, { A: ["a"], T: ["a"], E: [] }],
    [{ C: "A" }, { A: ["a"], C: ["(a)"] }],
    [{ C: { "@in": "A" } }, { C: ["(a)"] }],
    [{ C: { "@in": { data: "B" } } }, { B: ["b"], C: ["(b)"] }],
    [{ C: { "@in": "T" }, A: { "@out": "T" } }, { C: ["(a)"] }],
    [{ C: { "@in": { x: "T" } }, A: { "@out": "T" } }, { C: ["(a)"] }],
    [{ C: ["A", "B"] }, { C: ["(a,b)"] }],
    [{ C: { "@in": ["A", "B"] } }, { C: ["(a,b)"] }],
    [{ C: { "@in": { x: "A", y: "B" } } }, { C: ["(a,b)"] }],
    [
      { C: { "@in": { x: "T", y: "U" } }, A: { "@out": "T" }, B: { "@out": "U" } },
      { C: ["(a,b)"] },
    ],
    [{ D: ["A", "C"], C: ["A"] }, { D: ["(a,(a))"] }],
    [{ A: { "@after": ["E", "B"] } }, { A: ["a"], B: ["b"], E: ["b"] }],
  ])("in %j", async (plan, expected) => {
    const tasks = { A, B, C: joins, D: joins, ...("@after" in (plan.A ?? {}) && { E: B }) };
    expect(await received(await finish(plan, tasks), ...Object.keys(expected))).toEqual(expected);
  });
});

test("a series runs one task after the other", async () => {
  const log = [];
  const step = (name) => (_, callback) => {
    log.push(name);
    setImmediate(() => callback(null, log.push(`${name} ends`)));
  };
  const plan = { C: { "@after": "B" }, B: { "@after": "A" }, A: {} };
  await finish(plan, { A: step("A"), B: step("B"), C: step("C") });
  expect(log).toEqual(["A", "A ends", "B", "B ends", "C", "C ends"]);
});

test.each([
  [boom, boom],
  ["value", "full"],
  ["", "default"],
])("a task that picks its output by name, on %j", async (value, expected) => {
  const A = (input, output) =>
    input.get("input", (err, data) => {
      if (err) output.set("error", err);
      else output.set(data ? "result" : "empty", data ? "full" : "default");
    });
  const results = await finish({ A: { "@in": { input: "B" } } }, { A, B: sets(value) });
  expect(await received(results, "A")).toEqual({ A: [expected] });
});

describe("a cache in front of a source", () => {
  const plan = {
    A: { "@in": "T" },
    C: { "@out": { result: "T", error: "MISS" } },
    B: { "@after": "MISS", "@out": "T" },
  };

  test.each([gives("hit"), sets("hit"), sets("result", "hit")])("a hit %#", async (C) => {
    const B = vi.fn();
    const { control, results } = startWithCallback(plan, { A: relays("T"), B, C });
    const expected = { A: ["hit"], C: ["hit"], T: ["hit"] };
    expect(await received(await results(), "A", "B", "C", "T")).toEqual({ ...expected, B: [] });
    expect(await received(control.stop(), "A", "C", "T")).toEqual(expected);
    expect(B).not.toHaveBeenCalled();
  });

  test.each([(_, callback) => callback(boom), sets("error", boom)])("a miss %#", async (C) => {
    const results = await finish(plan, { A: relays("T"), B: gives("fresh"), C });
    const fresh = ["fresh"];
    expect(await received(results, "A", "B", "C", "T")).toEqual({
      A: fresh,
      B: fresh,
      C: [boom],
      T: fresh,
    });
  });
});

test("the callback comes once and later, with each task's first outcome", async () => {
  const A = (_, callback) => [callback(null, 1), callback(boom)];
  const { callback, results } = startWithCallback(["A", "B", "C"], { A, B: sets(boom) });
  expect(callback).not.toHaveBeenCalled();
  expect({ ...(await results()) }).toStrictEqual({
    A: { name: "A", err: undefined, output: 1 },
    B: { name: "B", err: boom, output: undefined },
    C: { name: "C", err: new Error("Task C cannot be found"), output: undefined },
  });
  expect({ ...(await finish([], {})) }).toEqual({});
});

test("the options and the callback are optional, and ctx defaults to an empty object", async () => {
  const ctx = { id: 1 };
  const A = vi.fn(sets(1));
  const callback = vi.fn();
  orka.registerResolver("own", () => A);
  orka.start(["own:A"], callback);
  orka.start(["own:A"], { ctx });
  orka.reset();
  await waitImmediates();
  expect(A.mock.calls[0][0].ctx).toEqual({});
  expect(A.mock.calls[1][0].ctx).toBe(ctx);
  expect(callback).toHaveBeenCalledOnce();
});

test("a name that load does not know is a topic, and one in an @out is not asked for", async () => {
  const load = vi.fn((name) => {
    if (name === "X") throw Object.assign(new Error("none"), { code: "MODULE_NOT_FOUND" });
    return { A: sets(1), B: sets(2) }[name];
  });
  const callback = vi.fn();
  const plan = { A: { "@in": ["T", "X"], "@after": "go" }, B: { "@out": "T" } };
  const control = orka.start(plan, { load }, callback);
  await waitImmediates();
  expect(load.mock.calls.flat()).toEqual(["A", "B", "X", "go"]);
  expect(callback).not.toHaveBeenCalled();
  control.set("go", true);
  await waitImmediates();
  expect(Object.keys(callback.mock.calls[0][1])).toEqual(["A", "B"]);
});

test("a throw from load reaches the caller before any task runs", () => {
  const A = vi.fn();
  const load = (name) => {
    if (name === "A") return A;
    throw boom;
  };
  expect(() => orka.start({ A: "B" }, { load })).toThrow(boom);
  expect(A).not.toHaveBeenCalled();
});

describe("stop", () => {
  test.each([
    [[boom], boom],
    [[], new Error("Tasks stopped")],
    [[{ spare: 1 }], { spare: 1 }],
  ])("with %j settles the unfinished tasks alone", async (given, outcome) => {
    const never = vi.fn();
    const plan = { A: { "@in": "B", "@out": "T" }, C: { "@after": "B" }, D: { "@after": "A" } };
    const { control, results } = startWithCallback(plan, {
      A: joins,
      B: sets("b"),
      C: never,
      D: never,
    });
    control.stop(...given);
    const all = await results();
    const stopped = [outcome];
    expect(await received(all, "A", "B", "C", "D", "T")).toEqual({
      A: stopped,
      B: ["b"],
      C: stopped,
      D: stopped,
      T: stopped,
    });
    const key = outcome instanceof Error ? "err" : "output";
    expect([all.A[key], all.C[key], all.D[key]]).toEqual([outcome, outcome, outcome]);
    expect(never).not.toHaveBeenCalled();
  });

  test("with tasks gives each unfinished one its whole entry", async () => {
    const { control, results } = startWithCallback(
      { A: ["B"], C: {} },
      { A: joins, B: idle, C: sets("c") },
    );
    control.stop({ tasks: { A: { result: 1 }, B: { result: 2 }, C: { result: 3 } } });
    expect(await received(await results(), "A", "B", "C")).toEqual({
      A: [{ result: 1 }],
      B: [{ result: 2 }],
      C: ["c"],
    });
  });

  test.each([
    (control) => control.stop({ tasks: { A: { err: boom } } }),
    (control) => control.task("A").stop(boom),
  ])("of one task lets the rest run: %#", async (stop) => {
    const plan = { A: { "@out": "T" }, B: {}, C: "T", D: { "@after": "A" } };
    const tasks = { A: gives("late"), B: gives("b"), C: relays("T"), D: gives("d") };
    const { control, results } = startWithCallback(plan, tasks);
    stop(control);
    expect(await received(await results(), "A", "B", "C", "D")).toEqual({
      A: [boom],
      B: ["b"],
      C: [boom],
      D: ["d"],
    });
  });

  test("of an unknown task changes nothing", async () => {
    const { control, results } = startWithCallback(["A"], { A: gives("a") });
    expect(() => control.stop({ tasks: { A: {}, Z: {} } })).toThrow("name: Z");
    expect((await results()).A.output).toBe("a");
  });
});
