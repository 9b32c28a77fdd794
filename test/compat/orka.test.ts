import { parallel } from "async";
import orka, * as named from "planchart/compat/orka";
import { beforeEach, describe, expect, test, vi } from "vitest";
import {
  idle,
  loadingFrom,
  received,
  relays,
  sets,
  startPlan,
  waitImmediates,
} from "./orka-support.js";

const boom = new Error("boom");

beforeEach(() => orka.reset());

describe("the module", () => {
  test("is the constructor, with statics that work detached and as named exports", async () => {
    const { create } = orka;
    expect(create(["A"])).toBeInstanceOf(orka);
    for (const name of ["create", "start", "reset", "registerResolver"]) {
      expect(named[name]).toBe(orka[name]);
    }
    const control = new named.Orchestrator(["A"], loadingFrom({ A: sets("a") })).start();
    expect(await received(control, "A")).toEqual({ A: ["a"] });
  });

  test("on and tolerant chain, any number of times", () => {
    const it = orka.create(["A"]);
    expect(it.on("error", idle).tolerant(false).tolerant(true).addListener("error", idle)).toBe(it);
  });

  test("without a plan only start fails", async () => {
    const it = orka.create(undefined, loadingFrom({ A: sets(1) }));
    expect(() => it.start()).toThrow(TypeError);
    expect(await received(it.run(it.loadTask("A")), "A")).toEqual({ A: [1] });
  });

  test("a second argument of start is ignored", async () => {
    const callback = vi.fn();
    orka.create(["A"], loadingFrom({ A: sets(1) })).start({}, callback);
    await waitImmediates();
    expect(callback).not.toHaveBeenCalled();
  });

  test("run calls one task at once, under a given name, its id or its own name", async () => {
    const it = orka.create();
    const seen = [];
    function own(input, output) {
      seen.push(input.ctx);
      output.set("v");
    }
    const given = it.run("given", own, "first");
    const byName = it.run(own, "second");
    const byId = it.run(Object.assign(own, { id: "id" }));
    expect(seen).toEqual(["first", "second", undefined]);
    expect(Object.keys(given)).toEqual(["get"]);
    expect(await received(given, "given", "own")).toEqual({ given: ["v"], own: [] });
    expect(await received(byName, "own")).toEqual({ own: ["v"] });
    expect(await received(byId, "id", "own")).toEqual({ id: ["v"], own: [] });
    expect(await received(it.run(sets(1)), "anonymous")).toEqual({ anonymous: [1] });
  });

  test.each([
    [() => orka.create(3), "The plan must be a list of names or an object of tasks, but got 3."],
    [() => orka.create([null]), "A task of the plan must be a name"],
    [() => orka.create({ A: 3 }), 'Task "A": @in must be a name, a list or a map, but got 3.'],
    [() => orka.create({ A: { "@out": [true] } }), 'Task "A": @out[] must be a name'],
    [() => orka.create({ A: { "@in": { x: {} } } }), 'Task "A": @in.x must be a name'],
    [() => orka.create([], "load"), "The options must be an object"],
    [() => orka.create([], { load: {} }), "The option load must be a function"],
    [() => orka.create().run("A"), "The task to run must be a function"],
    [() => orka.create().loadTask(), "The name of a task must be a name"],
    [() => orka.create().on("error"), "The listener must be a function"],
    [() => orka.registerResolver("db"), 'The resolver of "db" must be a function'],
    [() => startPlan([], {}).get("A"), 'The subscriber to "A" must be a function'],
    [() => startPlan([], {}).stop(1, 2), "The callback of stop must be a function"],
    [() => orka.start([], {}, 2), "The callback of start must be a function"],
  ])("refuses bad input: %#", (call, message) => {
    expect(call).toThrow(TypeError);
    expect(call).toThrow(message);
  });
});

describe("plans", () => {
  test.each([
    [null, undefined, undefined],
    [undefined, undefined, undefined],
    ["", undefined, undefined],
    [[], undefined, undefined],
    [{}, undefined, undefined],
    [{ data: "B" }, undefined, undefined],
    ["DATA", ["DATA"], undefined],
    [["Y", "X"], ["Y", "X"], undefined],
    [{ "@in": "X", "@out": "Y" }, ["X"], ["Y"]],
    [{ "@in": ["X", "W"], "@out": ["Z", "Y"] }, ["X", "W"], ["Z", "Y"]],
    [{ "@in": { b: "X", a: "W" }, "@out": { d: "Z", c: "Y" } }, ["b", "a"], ["d", "c"]],
    [{ "@in:i": "X", "@out": "Y", "@out:r": "Z" }, ["i"], ["Y", "r"]],
  ])("the local names of %j", (definition, inputs, outputs) => {
    const A = vi.fn((input, output) => [input.getInputNames(), output.getOutputNames()]);
    startPlan({ A: definition }, { A });
    expect(A).toHaveReturnedWith([inputs, outputs]);
  });

  test("inline keys wire, and a list as a target is one topic", async () => {
    const plan = { A: { "@in:i": "X", "@out:r": "Y", "@out": { l: ["T", "U"] } } };
    const control = startPlan(plan, { A: relays("i") }).set("X", 1);
    expect(await received(control, "Y", "T,U", "T")).toEqual({ Y: [1], "T,U": [1], T: [] });
  });

  test("only the plan's keys are loaded and run", async () => {
    const load = vi.fn(() => relays("B"));
    const control = orka.create({ A: "B" }, { load }).start();
    expect(await received(control, "A", "B")).toEqual({ A: [], B: [] });
    expect(load.mock.calls).toEqual([["A"]]);
  });

  test("any name will do", async () => {
    const names = ["2", "1", "__proto__", "#stop", "#topic 1", "##topic 1", "", "(unnamed)"];
    const order = [];
    const load = (name) => (_, output) => output.set(order.push(name));
    const control = orka.create(names, { load }).start();
    expect(order).toEqual(names);
    const events = await received(control, ...names);
    expect(names.map((name) => events[name])).toEqual(names.map((_, at) => [at + 1]));
  });

  test("a number is the name of its digits, and the empty name is a task like any other", async () => {
    const plan = { "": { "@after": [1] }, 2: { "@in": { x: "" } } };
    const tasks = { "": sets("blank"), 1: sets("one"), 2: relays("x") };
    const results = await new Promise((resolve) => {
      orka.start(plan, loadingFrom(tasks), (_, all) => resolve(all));
    });
    expect([results[""].output, results[2].output]).toEqual(["blank", "blank"]);
    expect(await received(startPlan([1, "1"], tasks), "1")).toEqual({ 1: ["one"] });
    const missing = [new Error("Task  cannot be found")];
    expect(await received(orka.create([""]).start(), "")).toEqual({ "": missing });
  });
});

describe("loading", () => {
  test("a resolver gets the rest of the name, and load the whole if it has nothing", async () => {
    orka.registerResolver("db", (rest) => (rest === "a:b" ? sets(rest) : undefined));
    const control = orka.create(["db:a:b", "db:c", "x:y"], { load: (name) => sets(name) }).start();
    expect(await received(control, "db:a:b", "db:c", "x:y")).toEqual({
      "db:a:b": ["a:b"],
      "db:c": ["db:c"],
      "x:y": ["x:y"],
    });
  });

  test("an unknown task publishes an error, to its outputs too", async () => {
    const missing = [new Error("Task A cannot be found")];
    const control = startPlan({ A: { "@out": { o: "T" } } }, {});
    expect(await received(control, "A", "T")).toEqual({ A: missing, T: missing });
    const it = orka.create();
    expect(await received(it.run(it.loadTask("A")), "A")).toEqual({ A: missing });
  });

  test("each orchestrator has its own cache, which refresh and reset get round", () => {
    const load = vi.fn((name) => Object.assign(() => {}, { refresh: name === "fresh" }));
    const it = orka.create(undefined, { load });
    const first = it.loadTask("A");
    expect(first).toBe(load.mock.results[0].value);
    expect(it.loadTask("A")).toBe(first);
    expect(orka.create(undefined, loadingFrom({ A: idle })).loadTask("A")).toBe(idle);
    expect(it.loadTask("fresh")).not.toBe(it.loadTask("fresh"));

    orka.registerResolver("db", () => idle);
    expect(it.loadTask("db:a")).toBe(idle);
    orka.reset();
    expect(it.loadTask("A")).not.toBe(first);
    expect(it.loadTask("db:a")).not.toBe(idle);
  });

  test("tasks that share a function keep their own names, and leave it unchanged", async () => {
    const shared = (input, output) => setImmediate(() => output.set(input.getInputNames()));
    const control = startPlan({ A: "X", B: "Y" }, { A: shared, B: shared });
    expect(await received(control, "A", "B")).toEqual({ A: [["X"]], B: [["Y"]] });
    expect(Object.keys(shared)).toEqual([]);
  });
});

describe("tasks", () => {
  test("are called within start, in order, with two arguments, no this and one ctx", async () => {
    const calls = [];
    const ctx = {};
    const load = (name) =>
      function (...given) {
        calls.push([name, this, given.length, given[0].ctx === ctx]);
        return "ignored";
      };
    const control = orka.create({ B: "A", W: { "@after": "A" }, A: {} }, { load }).start(ctx);
    expect(calls).toEqual([
      ["B", undefined, 2, true],
      ["A", undefined, 2, true],
    ]);
    expect(await received(control, "A", "B")).toEqual({ A: [], B: [] });
  });

  test("a throw is the task's error, and the others start", async () => {
    const errors = [];
    const throws = (value) => () => {
      throw value;
    };
    const tasks = { A: throws(boom), B: throws("text"), C: throws(undefined), D: sets(1) };
    const control = orka
      .create({ A: { "@out": "T" }, B: {}, C: {}, D: {} }, loadingFrom(tasks))
      .on("error", (error) => errors.push(error.message))
      .start();
    expect(errors).toEqual(["boom", "text", "Task C threw"]);
    expect(await received(control, "A", "T", "D")).toEqual({ A: [boom], T: [boom], D: [1] });
  });

  test("get takes a declared name, or any topic after true", async () => {
    const [declared, undeclared, direct] = [vi.fn(), vi.fn(), vi.fn()];
    const A = (input) => {
      input.get("x", declared);
      input.get("T", undeclared);
      input.get("U", true, direct);
    };
    startPlan({ A: { "@in": { x: "T" } } }, { A })
      .set("T", 1)
      .set("U", 2)
      .stop(3);
    await waitImmediates();
    expect(declared.mock.calls.map(([, data]) => data)).toEqual([1, 3]);
    expect(direct.mock.calls.map(([, data]) => data)).toEqual([2, 3]);
    expect(undeclared).not.toHaveBeenCalled();
  });

  test.each([
    [[null, "v"], { A: ["v"], T: ["v"], E: [] }],
    [[boom], { A: [boom], T: [], E: [boom] }],
    [["text", "v"], { A: ["text"], T: [], E: ["text"] }],
  ])("output is a callback whose first call counts: %j", async (given, expected) => {
    const A = (_, callback) => {
      callback(...given);
      callback(null, "again");
    };
    const control = startPlan({ A: { "@out": { result: "T", error: "E" } } }, { A });
    expect(await received(control, "A", "T", "E")).toEqual(expected);
  });
});

describe("output.set", () => {
  const mapped = { result: "T", error: "E" };

  test.each([
    [undefined, ["v"], "A"],
    [undefined, ["result", "v"], "result"],
    [undefined, ["T", undefined], "T"],
    [mapped, ["A", "v"], "A"],
    ["T", ["A", "v"], "A"],
    ["A", ["v"], "A"],
    [{ o1: "T", o2: "U" }, ["v"], "A T U"],
    [{ o1: "T", o2: "T" }, [boom], "A T"],
    [mapped, ["v"], "A T"],
    [mapped, [boom], "A T E"],
    [mapped, ["result", "v"], "T"],
    [mapped, ["error", "v"], "E"],
    [mapped, ["U", "v"], "U"],
    ["T", ["v"], "A T"],
    [["T", "U"], ["v"], "A T U"],
    ["T", ["T", "v"], "T"],
    ["T", ["result", "v"], "result"],
  ])("with @out %j, %j goes to %s", async (out, given, topics) => {
    const control = startPlan({ A: { "@out": out } }, { A: sets(...given) });
    const events = await received(control, "A", "T", "U", "E", "result", "error");
    expect(Object.entries(events).filter(([, list]) => list.length > 0)).toEqual(
      topics.split(" ").map((topic) => [topic, [given.at(-1)]]),
    );
  });

  test("each local name is a topic, so a task that sets what it reads receives it, once", async () => {
    const got = [];
    const A = (input, output) => {
      for (const name of ["x", "U"]) {
        input.get(name, (_, data) => got.push(data));
        expect(output.set(name, `own ${name}`)).toBeUndefined();
      }
      output.set("result");
    };
    const plan = { A: { "@in": { x: "T", U: "U" }, "@out": { r: "V", x: "W" } } };
    const control = startPlan(plan, { A }).set("T", "fed");
    expect(await received(control, "A:x", "A:r")).toEqual({
      "A:x": ["own x", "fed"],
      "A:r": ["result"],
    });
    expect(got.sort()).toEqual(["fed", "own U", "own x"]);
  });

  test("a task may answer itself with new values, but its own value again is an error", async () => {
    const errors = [];
    const A = (input, output) =>
      input.get("n", (_, n) => {
        try {
          output.set("n", Math.max(0, n - 1));
        } catch (error) {
          errors.push(error.message);
        }
      });
    const control = startPlan({ A: { "@in:n": "T", "@out:n": "U" } }, { A }).set("T", 3);
    expect(await received(control, "U")).toEqual({ U: [2, 1, 0] });
    expect(errors).toEqual(["data has already been published: 0"]);
  });
});

describe("topics", () => {
  test("subscribers get three arguments and no this, and an error closes nothing", async () => {
    const subscriber = vi.fn();
    startPlan([], {}).get("error", subscriber).set("error", boom).set("error", "text");
    await waitImmediates();
    expect(subscriber.mock.calls).toStrictEqual([
      [boom, undefined, false],
      [undefined, "text", false],
    ]);
    expect(subscriber.mock.contexts).toEqual([undefined, undefined]);
  });

  test("get can be fed to async.parallel", async () => {
    const control = startPlan(["A"], { A: sets("a") });
    expect(await parallel([(next) => control.get("A", next)])).toEqual([["a", false]]);
  });

  test("a delivery takes one setImmediate, and each mapping one more", async () => {
    const log = [];
    const record = (label) => () => log.push(label);
    const plan = { B: { "@in": { x: "T" } }, A: { "@out": { o: "T" } } };
    const control = startPlan(plan, { A: sets(1), B: (input) => input.get("x", record("input")) });
    control.get("T", record("mapped")).get("A", record("direct"));
    for (const expected of [[], ["direct"], ["mapped"], ["input"]]) {
      expect(log.splice(0)).toEqual(expected);
      await waitImmediates(1);
    }
    control.get("T", record("replay"));
    expect(log).toEqual([]);
    await waitImmediates(1);
    expect(log).toEqual(["replay"]);
  });

  test("events keep their order, whichever way they came", async () => {
    const control = startPlan({ A: { "@out": { o: "T" } } }, { A: sets(1) });
    expect(await received(control.set("T", 2).stop(3), "T")).toEqual({ T: [1, 2, 3] });
  });

  test("any value passes, by reference, unchanged and as often as it is set", async () => {
    const plain = {};
    const values = [0, false, null, undefined, "", Object.freeze({}), plain, plain, "a", "a"];
    const control = startPlan([], {});
    for (const value of values) control.set("T", value);
    const { T } = await received(control, "T");
    expect(T.map((value, at) => value === values[at])).toEqual(values.map(() => true));
    expect(Reflect.ownKeys(plain)).toEqual([]);
  });

  test("the input itself can be published", async () => {
    const control = startPlan(["A"], { A: (input, output) => output.set({ input }) }, { foo: 1 });
    expect((await received(control, "A")).A[0].input.ctx.foo).toBe(1);
  });

  test("tasks may share a local name, a value and a topic", async () => {
    const out = (topic) => ({ "@out": { result: topic } });
    const task = sets("result", "ok");
    const control = startPlan(
      { A: out("T"), B: out("U"), C: out("U") },
      { A: task, B: task, C: task },
    );
    expect(await received(control, "T", "U")).toEqual({ T: ["ok"], U: ["ok", "ok"] });
  });

  test("each start has its own", async () => {
    const it = orka.create(["A"], loadingFrom({ A: (input, output) => output.set(input.ctx) }));
    it.start(1).stop("stop");
    expect(await received(it.start(2), "A")).toEqual({ A: [2] });
  });
});

describe("@after", () => {
  test("waits for a first event on every topic, an error too, and runs once", async () => {
    const A = vi.fn();
    const control = startPlan({ A: { "@after": ["D", "B"] } }, { A });
    control.set("0", 1).set("D", 1).set("D", 2);
    await waitImmediates();
    control.set("B", boom);
    expect(A).not.toHaveBeenCalled();
    await waitImmediates(1);
    expect(A).toHaveBeenCalledOnce();
    control.set("B", 2).set("D", 3);
    await waitImmediates();
    expect(A).toHaveBeenCalledOnce();
  });

  test("may be empty, or inline", async () => {
    const [A, B] = [vi.fn(sets(1)), vi.fn()];
    startPlan({ B: { "@after:A": true }, A: { "@after": [] } }, { A, B });
    expect([A.mock.calls.length, B.mock.calls.length]).toEqual([1, 0]);
    await waitImmediates();
    expect(B).toHaveBeenCalledOnce();
  });

  test.each([
    ["all", (control) => control.stop(1)],
    ["the task", (control) => control.task("A").stop(1)],
  ])("a stop of %s keeps the task from running, unless an event came first", async (_, stop) => {
    const [early, late] = [vi.fn(), vi.fn()];
    const plan = { A: {}, B: { "@after": "A" } };
    stop(startPlan(plan, { A: idle, B: early })).set("A", 2);
    stop(startPlan(plan, { A: sets(1), B: late }));
    await waitImmediates();
    expect([early.mock.calls.length, late.mock.calls.length]).toEqual([0, 1]);
  });
});

describe("the control", () => {
  test("has five methods, which chain", () => {
    const control = startPlan(["A"], { A: idle });
    expect(Object.keys(control)).toEqual(["get", "on", "set", "task", "stop"]);
    expect(control.on).toBe(control.get);
    expect(control.get("A", idle).set("T", 1).task("A").stop(1).stop(2)).toBe(control);
    expect(() => control.task("Z")).toThrow("task does not exists in orchestrator, name: Z");
  });

  test.each([[boom], ["a"], [{ tasks: { A: {} } }]])(
    "stop(%j) is the last event of every topic, old or new",
    async (value) => {
      const [star, reader, late] = [vi.fn(), vi.fn(), vi.fn()];
      const control = startPlan(
        { A: {}, B: "A" },
        { A: sets("a"), B: (it) => it.get("A", reader) },
      );
      control.get("*", star).stop(value).get("new", late);
      expect(await received(control, "A")).toEqual({ A: ["a", value] });
      const last = value === boom ? [boom, undefined, true] : [undefined, value, true];
      expect(star.mock.calls).toEqual([last]);
      expect(late.mock.calls).toEqual([last]);
      expect(reader.mock.calls).toEqual([[undefined, "a", false], last]);
    },
  );

  test("stop calls back after delivery, and a second time with an error", async () => {
    const log = [];
    const B = (input) => input.get("T", (_, data) => log.push(data));
    startPlan({ A: { "@out": { o: "T" } }, B: "T" }, { A: sets("a"), B })
      .stop("first", (...given) => log.push(given))
      .stop("second", (error) => log.push(error.type));
    await waitImmediates();
    expect(log).toEqual(["a", "first", [], "pubsub:publish:after-complete"]);
  });

  test("stop needs an argument", () => {
    const control = startPlan(["A"], { A: idle });
    expect(() => control.stop()).toThrow("The argument of stop must be");
    expect(() => control.task("A").stop()).toThrow("The argument of stop must be");
  });

  test("a task's stop closes its own topic alone, and the task goes on", async () => {
    const [first, second] = [vi.fn(), vi.fn()];
    const A = (_, output) => setImmediate(() => output.set("late"));
    const control = startPlan({ A: { "@out": "T" }, B: "A" }, { A, B: relays("A") });
    control.task("A").stop({ result: "x" }, first).task("A").stop("again", second);
    await waitImmediates();
    expect(await received(control.stop("all"), "A", "B", "T")).toEqual({
      A: [{ result: "x" }],
      B: [{ result: "x" }, "all"],
      T: ["late", "all"],
    });
    expect(first.mock.calls).toEqual([[]]);
    expect(second.mock.calls[0][0].message).toContain("after complete");
  });

  test("a publish after a stop is dropped and reported, and throws only if not tolerant", async () => {
    const A = vi.fn();
    const listener = vi.fn();
    const it = orka.create(["A"], loadingFrom({ A }));
    const control = it.start().stop("stop");
    const [, output] = A.mock.calls[0];
    output.set(1);
    it.on("error", listener);
    output.set(2);
    expect(listener.mock.calls).toEqual([
      [
        expect.objectContaining({
          message: expect.stringContaining("tried to publish after complete event"),
          type: "pubsub:publish:after-complete",
        }),
      ],
    ]);
    it.tolerant(false);
    expect(() => output.set(3)).toThrow("tried to publish after complete event");
    expect(() => control.set("new", 4)).toThrow("tried to publish after complete event");
    expect(() => control.stop(5)).toThrow("tried to publish after complete event");
    expect(await received(control, "A", "new")).toEqual({ A: ["stop"], new: ["stop"] });
  });
});

describe("cycles", () => {
  test.each([
    [{ A: { "@in": "T1", "@out": "T1" } }, "A->T1->A"],
    [{ A: "A" }, "A->A"],
    [{ one: "two", two: "one" }, "one->two->one"],
    [{ A: ["X", "B"], B: { "@in": { a: "A" } } }, "A->B->A"],
    [{ A: { "@after": "T" }, B: { "@after": "A", "@out": { o: "T" } } }, "A->T->B->A"],
    [{ F: {}, X: "A", A: "B", B: "A" }, "X->A->B->A"],
    [{ A: { data: "B" }, B: { data: "A" } }, "A->B->A"],
  ])("%j is refused", (plan, path) => {
    const error = new Error(
      `Circular dependency found for "${path.split("->")[0]}", path: ${path}`,
    );
    expect(() => new orka(plan)).toThrow(error);
    expect(() => orka.start(plan)).toThrow(error);
  });

  test.each([
    [{ A: { "@out": "A" } }],
    [{ A: "DATA" }],
    [{ A: { "@out": "B" }, B: { "@in": "X" } }],
    [{ A: { "@after": "T", "@out": "B" }, B: { "@out": "T" } }],
    [{ A: ["B", "C"], B: "D", C: "D", D: {} }],
  ])("%j has none", (plan) => {
    expect(() => orka.create(plan, { load: () => idle }).start()).not.toThrow();
  });
});
