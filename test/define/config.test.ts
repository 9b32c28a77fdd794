import { createPlan, createPool, PlanError, planFromConfig } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { fromPromise } from "xstate";
import { collect, createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

const from = (registry, config, options = {}) =>
  planFromConfig(config, { load: (name) => registry[name], ...options });
const named = ({ name }) => name;
const reads =
  (...names) =>
  async ({ get }) =>
    (await Promise.all(names.map((name) => get(name)))).join("+");
const fails = () => Promise.reject("no");

describe("shapes", () => {
  const bodies = { tea: named, milk: named };

  test.each([
    [[], {}],
    [{}, {}],
    [["tea"], { tea: "tea" }],
    [["tea", "milk"], { tea: "tea", milk: "milk" }],
    ...[null, undefined, "", [], {}].map((empty) => [{ tea: empty }, { tea: "tea" }]),
    [{ $schema: "./schema.json", tea: {} }, { tea: "tea" }],
  ])("%j has no wiring", async (config, results) => {
    expect(await from(bodies, config).run()).toEqual(results);
  });

  test.each([
    [{ cup: "tea" }, ["tea"], "tea"],
    [{ cup: ["tea", "milk"] }, ["tea", "milk"], "tea+milk"],
    [{ cup: { "@in": "tea" } }, ["tea"], "tea"],
    [{ cup: { "@in": ["tea", "milk"] } }, ["tea", "milk"], "tea+milk"],
    [{ cup: { "@in": { hot: "tea", cold: "milk" } } }, ["cold", "hot"], "milk+tea"],
    [{ cup: ["tea", "milk"], milk: ["tea"] }, ["tea", "milk"], "tea+milk"],
    [{ cup: { "@in": "pot" }, tea: { "@out": "pot" } }, ["pot"], "tea"],
    [{ cup: ["pot", "urn"], tea: { "@out": ["pot", "urn"] } }, ["pot", "urn"], "tea+tea"],
    [{ cup: "pot", tea: { "@out": { result: "pot", error: "spill" } } }, ["pot"], "tea"],
    [{ cup: "tea", tea: { "@out": "tea" } }, ["tea"], "tea"],
    [
      { cup: { "@in": { x: "pot", y: "jug" } }, tea: { "@out": "pot" }, milk: { "@out": "jug" } },
      ["x", "y"],
      "tea+milk",
    ],
  ])("%j carries values", async (config, names, expected) => {
    expect((await from({ ...bodies, cup: reads(...names) }, config).run()).cup).toBe(expected);
  });

  test.each([
    [["a", "b", "c"], "a+0 b+0 c+0"],
    [["10", "2"], "10+0 2+0"],
    [{ c: ["a", "b"] }, "c+0 a+0 b+0"],
    [{ c: { "@after": ["a", "b"] } }, "a+0 b+0 c+10"],
    [{ a: {}, b: { "@after": "a" }, c: { "@after": "b" } }, "a+0 b+10 c+20"],
    [{ b: { "@needs": "a" } }, "a+0 b+10"],
    [{ a: {}, b: { "@priority": 1 } }, "b+0 a+0"],
    [{ a: {}, b: { "@estimate": 5 } }, "b+0 a+0"],
    [{ a: {}, b: { "@lazy": true } }, "a+0"],
    [{ a: {}, b: { "@when": () => false } }, "a+0"],
    [{ a: { "@uses": { oven: 1 } }, b: { "@uses": { oven: 1 } } }, "a+0 b+10"],
    [{ b: { "@after": "a" }, c: { "@needs": ["a", "b"], "@quorum": 1 } }, "a+0 b+10 c+10"],
  ])("%j starts as %s", async (config, starts) => {
    const harness = createHarness();
    await harness.run(
      planFromConfig(config, { load: () => harness.takes(10), resources: { oven: 1 } }),
    );
    expect(harness.log.filter((entry) => entry.includes("+")).join(" ")).toBe(starts);
  });

  test.each([
    [named, "stored", "not-needed"],
    [fails, "fresh", "done"],
  ])("a cache gates the slow task by its error topic (%#)", async (stored, page, fate) => {
    const config = {
      page: { "@in": "text" },
      stored: { "@out": { result: "text", error: "miss" } },
      fresh: { "@after": "miss", "@out": "text" },
    };
    const report = await from({ stored, fresh: named, page: reads("text") }, config).start().done;
    expect([report.status, report.results.page, taskOutcomes(report).fresh]).toEqual([
      "done",
      page,
      fate,
    ]);
  });

  test("an @out map names what the body publishes to", async () => {
    const talk = ({ publish }) => ["hi", "bye"].map((word) => publish("say", word));
    const hear = ({ stream }) => collect(stream("air"));
    const plan = from({ talk, hear }, { talk: { "@out": { say: "air" } }, hear: "air" });
    expect((await plan.run()).hear).toEqual(["hi", "bye"]);
  });

  test("@retry, @timeout, @optional, @cleanup and @run take effect", async () => {
    const harness = createHarness();
    const config = {
      slow: { "@timeout": 5, "@retry": { times: 1, delay: 2 }, "@optional": true },
      broken: { "@after": "slow", "@run": harness.fails(1, "no") },
      sweep: { "@after": "broken", "@cleanup": true },
    };
    await harness.run(from({ slow: harness.takes(50), sweep: harness.takes(1) }, config));
    expect(harness.log.join(" ")).toBe(
      "slow+0 slow-5 slow+7 slow-12 broken+12 broken-13 sweep+13 sweep-14",
    );
  });
});

describe("load", () => {
  test("gives plans and actor logic", async () => {
    const bodies = { inner: createPlan().task("x", () => 1), actor: fromPromise(async () => 2) };
    expect(await from(bodies, ["inner", "actor"]).run()).toEqual({ inner: { x: 1 }, actor: 2 });
  });

  test.each([
    [{ "@retry": 1 }, 2],
    [{ "@retry": undefined }, 4],
    [[], 4],
  ])("gives a definition, under the fields %o", async (entry, attempts) => {
    const run = async ({ get }) => Promise.reject(await get("b"));
    const a = Object.freeze({ run, in: "b", retry: 3 });
    const report = await from({ a, b: named }, { a: entry }).start().done;
    expect([report.tasks.a.attempts, report.errors.a]).toEqual([attempts, "b"]);
  });

  test("is asked once for each task, however it is mentioned, and for no topic", async () => {
    const load = vi.fn((name) => (name === "c" ? { run: named, needs: ["e", "d"] } : named));
    const config = {
      a: { "@in": ["b", "c", "mail", "tick"], "@needs": "d", "@after": "c" },
      b: { "@out": "mail", "@in": { x: "d" } },
    };
    const plan = planFromConfig(config, { load, topics: { tick: { external: true } } });
    for (const run of [plan.start(), plan.start()]) expect((await run.done).status).toBe("done");
    expect(load.mock.calls.flat()).toEqual(["a", "b", "d", "c", "e"]);
  });

  test.each([[["pot", "tea"]], [["tea", "pot"]]])("may bring a topic along: %j", async (cup) => {
    const plan = from({ cup: reads("pot"), tea: { run: named, out: "pot" } }, { cup });
    expect(await plan.run()).toEqual({ cup: "tea", tea: "tea" });
  });

  test("restores added tasks", async () => {
    const plan = from({ late: named }, [], { open: true });
    const saveWith = (name) => {
      const run = plan.start();
      run.add(name, named);
      const saved = run.save();
      run.cancel();
      return saved;
    };
    const run = plan.start({ restore: saveWith("late") });
    run.close();
    expect((await run.done).results).toEqual({ late: "late" });
    expect(thrownBy(() => plan.start({ restore: saveWith("toString") })).code).toBe("invalid-save");
  });

  test("that invents names for ever meets maxTasks", () => {
    const load = (name) => ({ run: named, needs: `${name}.` });
    expect(thrownBy(() => planFromConfig(["a"], { load, maxTasks: 50 })).code).toBe("limit");
  });

  test.each([new Error("no such module"), undefined])("that throws %s is the cause", (cause) => {
    const load = () => {
      throw cause;
    };
    const error = thrownBy(() => planFromConfig(["a"], { load }));
    expect(error).toMatchObject({ code: "invalid-plan", cause });
    expect(error.message).toBe(`Task "a": \`load\` threw: ${cause?.message}`);
  });
});

test("plan options pass through, and the plan can be extended", async () => {
  const harness = createHarness();
  const options = { id: "brew", concurrency: 1, tasks: { b: harness.takes(5) } };
  const plan = from({ a: harness.takes(5) }, { a: "b" }, options).task("c", harness.takes(5));
  await harness.run(plan);
  expect([plan.id, harness.peak, harness.starts]).toEqual(["brew", 1, ["b", "a", "c"]]);
});

test("a live plan from data follows its input", async () => {
  const run = from({ a: ({ input }) => input.n }, ["a"], { live: true }).start({ input: { n: 1 } });
  await run.settled();
  run.update({ n: 2 });
  expect((await run.settled()).results).toEqual({ a: 2 });
  run.close();
});

test('with `onFailure: "finish"`, a running task ends and no other starts', async () => {
  const harness = createHarness();
  const bodies = { a: harness.fails(1, "no"), b: harness.takes(5), c: named };
  const plan = from(bodies, { a: {}, c: { "@needs": "b" } }, { onFailure: "finish" });
  expect(taskOutcomes(await harness.run(plan))).toEqual({ a: "failed", b: "done", c: "cancelled" });
});

test("@deadline ends the retries, and the `undo` from `load` is called", async () => {
  const harness = createHarness();
  const undo = vi.fn();
  const bodies = { a: { run: named, undo }, b: harness.fails(4, "no") };
  const config = { b: { "@needs": "a", "@retry": 99, "@deadline": 10 } };
  const { errors, tasks } = await harness.run(from(bodies, config));
  expect([errors.b.code, tasks.b.attempts, tasks.a.undo]).toEqual(["timeout", 3, "done"]);
  expect(undo.mock.calls[0][0].result).toBe("a");
});

test("@uses takes keys, and the options take pools and buffers", async () => {
  const harness = createHarness();
  const config = {
    a: { "@uses": { host: { key: "x" } }, "@out": "rows" },
    b: { "@uses": { host: { key: ({ input }) => input } } },
    c: { "@uses": { host: { key: "y" } }, "@in": "rows" },
  };
  const plan = planFromConfig(config, {
    load: () => harness.takes(10),
    resources: { host: createPool({ limit: 1, keyed: true }) },
    topics: { rows: { buffer: 5 } },
  });
  await harness.run(plan, { input: "x" });
  expect(harness.log.filter((entry) => entry.includes("+")).sort()).toEqual(["a+0", "b+10", "c+0"]);
  expect(plan.outline().topics).toMatchObject([{ name: "rows", buffer: 5 }]);
});

test("@retry takes a computed delay", async () => {
  const harness = createHarness();
  const config = { a: { "@retry": { times: 2, delay: (error, attempt) => error * attempt } } };
  await harness.run(from({ a: harness.fails(1, 10) }, config));
  expect(harness.log.filter((entry) => entry.includes("+"))).toEqual(["a+0", "a+11", "a+32"]);
});

describe.each(["__proto__", "constructor", "toString", "hasOwnProperty"])("the name %s", (name) => {
  test.each([
    `{ "${name}": {}, "cup": { "@in": { "${name}": "${name}" } } }`,
    `{ "cup": "${name}" }`,
  ])("is a task in %s", async (text) => {
    const results = await from({ [name]: named, cup: reads(name) }, JSON.parse(text)).run();
    expect(Object.entries(results).sort()).toEqual(
      [
        [name, name],
        ["cup", name],
      ].sort(),
    );
  });

  test("is a topic", async () => {
    const plan = from({ tea: named, cup: reads(name) }, { cup: name, tea: { "@out": name } });
    expect((await plan.run()).cup).toBe("tea");
  });

  test.each([[[name]], [{ cup: name }]])("is unknown if only inherited: %j", (config) => {
    expect(() => from({ cup: named }, config)).toThrow("`load` does not know it.");
  });
});

describe("refusals", () => {
  const bodies = { a: named, b: named, n: 7, nil: null, soon: Promise.resolve(named), bare: {} };

  test.each([
    [{ a: { "@aftr": "b" } }, 'Task "a": `@aftr` is not a known field. Did you mean "@after"?'],
    [{ a: { "@IN": "b" } }, 'Did you mean "@in"?'],
    [{ a: { retry: 1 } }, '`retry` is not a known field. Did you mean "@retry"?'],
    [{ a: { "@retry": { time: 1 } } }, '`retry.time` is not a known field. Did you mean "times"?'],
    [JSON.parse('{ "a": { "__proto__": {} } }'), "`__proto__` is not a known field."],
    [{ a: { "@timeout": "5" } }, 'Task "a": `timeout` must be a number above 0, but got "5".'],
    [{ a: ["b", 1] }, "`in[]` must be a non-empty string, but got 1."],
    [{ a: false }, "must be a name, a list of names or an object of `@` fields, but got false."],
    [{ "": {} }, "`config` has an empty name."],
    [["a", "b", "a"], 'The name "a" is taken'],
    [["a", 1], "`config[1]` must be a non-empty string, but got 1."],
    [new Array(1), "`config[0]` must be a non-empty string, but got undefined."],
    ...[undefined, null, "a", 1, named, new Map()].map((junk) => [
      junk,
      "`config` must be a list of names or an object of tasks, but got",
    ]),
    [["c"], 'Task "c": `load` does not know it.'],
    [["nil"], 'Task "nil": `load` does not know it.'],
    [["n"], 'Task "n": `load(name)` must be a body or a definition'],
    [["soon"], "not a promise of one"],
    [["bare"], 'Task "bare": `run` must be a function'],
    [
      { a: { "@after": "mial" }, b: { "@out": "mail" } },
      '`after` names "mial", which is no topic, and `load` does not know it. Did you mean "mail"?',
    ],
    [{ a: { "@needs": "t" }, b: { "@out": "t" } }, "which is a topic; it takes only tasks."],
    [{ a: { "@uses": { gpu: 1 } } }, "which is not in `resources`."],
    [{ a: { "@needs": "b" }, b: { "@after": "a" } }, /cycle/i],
  ])("%j", (config, message) => {
    const error = thrownBy(() => from(bodies, config));
    expect(error).toBeInstanceOf(PlanError);
    expect(error.code).toBe("invalid-plan");
    expect(error.message).toMatch(message);
  });

  test.each([
    [
      ["\ufeffa"],
      'Task "\\ufeffa": `load` does not know it. The name starts with a byte-order mark',
    ],
    [{ "\ufeffa": {} }, "byte-order mark"],
    [{ a: {}, b: { "@needs": "\ufeffa" } }, /byte-order mark.* Did you mean "a"\?$/],
    [{ a: { "\ufeff@needs": "b" } }, "byte-order mark"],
    [["a\r"], "the invisible character U+000D."],
    [{ a: "b\u200b" }, "the invisible character U+200B."],
    [["a\u00a0"], "the invisible character U+00A0."],
    [{ a: { "@after": "b " } }, "starts or ends with a space"],
    [{ a: { "@needs": "b, c" } }, "Several names are written as a list"],
    [{ tasks: { a: {} } }, '`config["tasks"]` is not a task. Tasks stand at the top'],
    [{ version: 1, tasks: { a: "b" } }, '`config["tasks"]` is not a task.'],
    [{ tasks: [{ name: "a" }] }, '`config["tasks"]` is not a task.'],
    [{ tasks: ["a", "b"] }, "pass what this key wraps"],
    [{ default: { a: {} } }, "pass what this key wraps"],
    [{ $comment: "Builds a.", a: {} }, /^Task "\$comment": .* has no comments or metadata/],
    [{ "//": ["two", "lines"] }, "has no comments"],
    [{ $id: "plan.json" }, "has no comments or metadata"],
    [
      { a: { $comment: "First." } },
      /`\$comment` is not a known field. A configuration has no comments.$/,
    ],
    [{ a: { "@description": "First." } }, /has no comments.$/],
    [{ concurrency: 2, a: {} }, "It is an option of the plan"],
    [{ resources: { net: 2 }, a: {} }, "It is an option of the plan"],
    [{ "@needs": "a" }, "belongs inside a task"],
    [{ a: { "@out:result": "t" } }, 'Write it as a map: "@out": { "result": … }.'],
    [{ a: { "@timeout": "5s" } }, "It is a time in milliseconds."],
    [{ a: { "@deadline": "3 days" } }, "It is a time in milliseconds."],
    [[{ name: "a" }], "write an object of tasks by name"],
    ['{ "a": {} }', "Pass the parsed data"],
    [Buffer.from("[]"), "Pass the parsed data"],
    [Promise.resolve([]), "await it first"],
    [{ [Symbol.toStringTag]: "Module" }, "pass its `default` export"],
  ])("%j names the cause", (config, message) => {
    expect(() => from(bodies, config)).toThrow(message);
  });

  test("a `load` that throws for a name gets the same hints", () => {
    const load = () => JSON.parse("{");
    expect(() => planFromConfig(["\ufeffa"], { load })).toThrow("byte-order mark");
  });

  test("a name that would get a hint is a task, if `load` knows it", async () => {
    const config = { tasks: ["$comment"], $comment: {}, concurrency: { "@retry": 1 }, "a, b": "" };
    const results = await planFromConfig(config, { load: () => named }).run();
    expect(Object.values(results)).toEqual(Object.keys(config));
  });

  test.each([
    [undefined, "`load` must be a function, but got undefined."],
    [{ load: {} }, "`load` must be a function, but got an object."],
    [{ load: () => named, concurency: 1 }, 'Did you mean "concurrency"?'],
    [{ load: () => named, tasks: { a: named } }, 'The name "a" is taken'],
  ])("the options %j", (options, message) => {
    expect(() => planFromConfig(["a"], options)).toThrow(message);
  });
});
