import { runOf } from "planchart";
import orka from "planchart/compat/orka";
import { afterEach, describe, expect, test, vi } from "vitest";
import { from, idle, launch, relays, sets, turns } from "./orka-support.js";
import { BACKLOG, MANY } from "./sizes.js";

afterEach(() => {
  orka.inspect = undefined;
  vi.useRealTimers();
});

function watch() {
  const states = {};
  const seen = { states, actor: undefined };
  const inspect = ({ type, snapshot, actorRef }) => {
    if (type !== "@xstate.snapshot") return;
    const { name } = snapshot.context ?? {};
    const { value } = snapshot;
    if (name) states[name] = typeof value === "string" ? value : Object.keys(value)[0];
    else if (value === "running") seen.actor = actorRef;
  };
  return Object.assign(seen, { inspect });
}

describe("the inspector", () => {
  test("sees each task by its name, running until it first publishes", async () => {
    const seen = watch();
    const plan = { A: {}, B: {}, C: "T", D: { "@after": "C" }, E: { "@after": "U" } };
    const tasks = { A: sets(1), B: sets(new Error("b")), C: relays("T"), D: idle, E: idle };
    const control = orka.create(plan, { ...from(tasks), inspect: seen.inspect }).start();
    const settled = { A: "done", B: "failed" };
    expect(seen.states).toEqual({ ...settled, C: "running", D: "waiting", E: "waiting" });
    control.set("T", 1);
    await turns();
    expect(seen.states).toEqual({ ...settled, C: "done", D: "running", E: "waiting" });
    // The stop is still to be delivered by `setImmediate`, but no grace is left to wait for.
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    control.stop("stop");
    expect(seen.states).toEqual({ ...settled, C: "done", D: "cancelled", E: "cancelled" });
    expect(runOf(seen.actor).status).toBe("cancelled");
    expect(vi.getTimerCount()).toBe(0);
  });

  test("may be set on the constructor, and the option comes first", () => {
    const [fallback, own] = [watch(), watch()];
    orka.inspect = fallback.inspect;
    launch(["A"], { A: idle });
    orka.create().run("B", idle);
    orka.start(["C"], from({ C: idle })).stop({});
    orka.start(["D"], { ...from({ D: idle }), inspect: own.inspect });
    expect(fallback.states).toEqual({ A: "running", B: "running", C: "done" });
    expect(own.states).toEqual({ D: "running" });
  });
});

describe("thousands of", () => {
  const backlog = Array.from({ length: BACKLOG }, (_, at) => `t${at}`);
  const names = backlog.slice(0, MANY);
  const planOf = (define, all = names) =>
    Object.fromEntries(all.map((name, at) => [name, define(at)]));
  const finish = (plan, task, act = idle) =>
    new Promise((resolve) => {
      act(orka.start(plan, { load: () => task }, (_, results) => resolve(results)));
    });

  test("tasks side by side publish to one topic within start", async () => {
    let count = 0;
    const task = (_, output) => output.set(++count);
    const control = orka
      .create(
        planOf(() => ({ "@out": "T" })),
        { load: () => task },
      )
      .start();
    expect(count).toBe(MANY);
    const values = [];
    control.get("T", (_, data) => values.push(data));
    await turns(1);
    expect(values).toEqual(names.map((_, at) => at + 1));
  });

  test("tasks, 20,000 in a chain of @after", async () => {
    let count = 0;
    const plan = planOf((at) => ({ "@after": backlog[at - 1] }), backlog);
    expect((await finish(plan, (_, done) => done(null, ++count))).t19999.output).toBe(BACKLOG);
  });

  test("tasks in a chain of @in", async () => {
    const task = (input, done) =>
      input.getInputNames() ? input.get("x", (err, n) => done(err, n + 1)) : done(null, 1);
    const plan = planOf((at) => (at < MANY - 1 ? { "@in:x": names[at + 1] } : {}));
    expect((await finish(plan, task)).t0.output).toBe(MANY);
  });

  test("unfinished tasks are stopped", async () => {
    const plan = planOf((at) => (at % 2 ? { "@after": "t0" } : {}));
    const results = await finish(plan, idle, (control) => control.stop("spare"));
    expect(names.filter((name) => results[name].output !== "spare")).toEqual([]);
  });

  test("tasks in a ring are refused", () => {
    expect(() => orka.create(planOf((at) => backlog[at + 1] ?? "t0", backlog))).toThrow(
      "t19999->t0",
    );
  });
});
