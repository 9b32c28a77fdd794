import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { collect, createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

const boom = new Error("boom");

describe("a body's add", () => {
  test("fans out over data, on one slot, under names of its own", async () => {
    const fan = ({ add }) => Promise.all([1, 2, 3].map((n) => add(() => n * n).result()));
    expect(await createPlan({ concurrency: 1 }).task("fan", fan).run()).toEqual({
      fan: [1, 4, 9],
      "fan/1": 1,
      "fan/2": 4,
      "fan/3": 9,
    });
  });

  test("may name any task or topic, and the run waits for what nobody awaits", async () => {
    const results = await createPlan()
      .task("base", () => 10)
      .task("fan", {
        out: { parts: "parts" },
        run({ add }) {
          add("x", { needs: "base", out: "parts", run: ({ results }) => results.base + 1 });
          add("y", { needs: "x", out: "parts", run: ({ results }) => results.x + 1 });
        },
      })
      .task("all", { in: "parts", run: ({ stream }) => collect(stream("parts")) })
      .run();
    expect(results.all).toEqual([11, 12]);
  });

  test("result() demands a lazy task and passes on its priority", async () => {
    const { takes, run, starts } = createHarness();
    const fan = ({ add }) => add("lazy", { lazy: true, run: takes(1) }).result();
    await run(
      createPlan({ concurrency: 1, tasks: { other: takes(1), fan: { priority: 1, run: fan } } }),
    );
    expect(starts).toEqual(["lazy", "other"]);
  });

  test.each([
    [{ optional: true, run: () => Promise.reject(boom) }, boom],
    [{ when: () => false, run() {} }, { code: "cancelled" }],
    [{ needs: "fan", run() {} }, { code: "deadlock" }],
    [{ uses: { r: 1 }, run() {} }, { code: "deadlock" }],
  ])("result() of %j rejects with %j", async (definition, error) => {
    const run = ({ add }) =>
      add(definition)
        .result()
        .catch((caught) => caught);
    const plan = createPlan({ resources: { r: 1 } }).task("fan", { uses: { r: 1 }, run });
    expect((await plan.run()).fan).toMatchObject(error);
  });

  test("in a retry finds the tasks that it named, and makes the unnamed afresh", async () => {
    const child = vi.fn(() => 1);
    async function run({ add, attempt }) {
      await Promise.all([add("named", child).result(), add(child).result()]);
      if (attempt === 1) throw boom;
    }
    const results = await createPlan().task("fan", { retry: 1, run }).run();
    expect(Object.keys(results)).toEqual(["fan", "named", "fan/1", "fan/2"]);
    expect(child).toHaveBeenCalledTimes(3);
  });

  test("refuses the same name twice in one attempt, and anything after an abort", async () => {
    const { ignoresAbort, run } = createHarness();
    const refusals = [];
    const tryAdd = (add, name) => refusals.push(thrownBy(() => add(name, () => {})).code);
    const tasks = {
      twice: ({ add }) => add("x", () => {}) && tryAdd(add, "x"),
      late: { timeout: 1, optional: true, run: ignoresAbort(5, ({ add }) => tryAdd(add, "y")) },
    };
    await run(createPlan({ tasks }));
    expect(refusals).toEqual(["invalid-plan", "timeout"]);
  });
});

describe("run.add", () => {
  test("takes in what happened before", async () => {
    const { start, clock, finish } = createHarness();
    const tasks = { ok: { out: "t", run: () => 1 }, bad: () => Promise.reject(boom) };
    const run = start(createPlan({ open: true, tasks }));
    await clock.runAll();
    run.add("a", { needs: "ok", after: ["bad", "t"], run: ({ results }) => results.ok });
    run.add("q", { needs: ["bad", "ok"], quorum: 1, run: ({ results }) => results });
    expect(run.add("b", { needs: "bad", run() {} }).state).toBe("cancelled");
    run.close();
    expect((await finish(run)).results).toEqual({ ok: 1, a: 1, q: { ok: 1 } });
  });

  test.each([{ priority: 1 }, { estimate: 9 }])(
    "with %j moves up what it needs",
    async (fields) => {
      const { takes, start, finish, starts } = createHarness();
      const tasks = { a: takes(1), b: takes(1), c: { needs: "b", run: takes(1) } };
      const run = start(createPlan({ concurrency: 1, tasks }));
      run.add("d", { needs: "c", ...fields, run: takes(1) });
      await finish(run);
      expect(starts).toEqual(["b", "c", "d", "a"]);
    },
  );

  test.each([
    ["a", {}, "invalid-plan", '"a" is taken'],
    ["t", {}, "invalid-plan", '"t" is taken'],
    ["x", { needs: "aa", out: "fresh" }, "invalid-plan", 'Did you mean "a"?'],
    ["x", { retries: 1 }, "invalid-plan", 'Did you mean "retry"?'],
    ["x", { uses: { r: 1 } }, "invalid-plan", "not in `resources`"],
    ["x", { needs: "x" }, "invalid-plan", '"x" → "x"'],
    ["x", { after: "fresh", out: "fresh" }, "invalid-plan", '"x" → "fresh" → "x"'],
    ["x", { needs: "a", out: "t" }, "invalid-plan", '"x" → "a" → "t" → "x"'],
    ["x", { out: { e: "x" } }, "invalid-plan", "is a task"],
    ["x", { out: "over" }, "closed", 'closed topic "over"'],
    [7, {}, "invalid-plan", "`name` must be"],
  ])("refuses %j with %j, and the run is unharmed", async (name, fields, code, message) => {
    const { start, clock } = createHarness();
    const tasks = { a: { after: "t", run: () => 1 }, b: { out: "over", run: () => 2 } };
    const run = start(createPlan({ open: true, topics: { t: {} }, tasks }));
    await clock.runAll();
    const { ledger } = run.actor.getSnapshot().context;
    const error = thrownBy(() => run.add(name, { ...fields, run() {} }));
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
    expect(run.actor.getSnapshot().context.ledger).toBe(ledger);
    run.publish("t", 0);
    run.close();
    expect((await run.done).results).toEqual({ a: 1, b: 2 });
  });

  test("gives closed once the run is closed, stopping or ended, and limit when it is full", async () => {
    const { ignoresAbort, start, clock } = createHarness();
    const plan = createPlan({ maxTasks: 2 }).task("a", ignoresAbort(10));
    const [closed, stopping, stopped, ended, full] = Array.from({ length: 5 }, () => start(plan));
    await clock.advance(1);
    closed.close();
    stopping.cancel();
    stopped.actor.stop();
    full.add(() => {});
    const codeOf = (run) => thrownBy(() => run.add(() => {})).code;
    expect([closed, stopping, stopped, full].map(codeOf)).toEqual([
      "closed",
      "closed",
      "closed",
      "limit",
    ]);
    await clock.runAll();
    expect(codeOf(ended)).toBe("closed");
  });

  test("works from inside a transition, where a refusal fails the handle", async () => {
    const run = createPlan({ open: true }).start();
    const added = [];
    const watching = run.actor.subscribe(() => {
      watching.unsubscribe();
      added.push(run.add("a", () => 1));
      added.push(run.add("b", { needs: "a", run: ({ results }) => results.a + 1 }));
      added.push(run.add("c", { needs: "nobody", run() {} }));
    });
    await run.idle().then(() => undefined);
    expect(await added[1].result()).toBe(2);
    await expect(added[2].result()).rejects.toMatchObject({ code: "invalid-plan" });
    expect(run.task("a")).toBe(added[0]);
  });
});

describe("an open plan", () => {
  test("lives until close, goes on after a failure, and lets bodies finish their fan-out", async () => {
    const { takes, start, clock, finish } = createHarness();
    const run = start(createPlan({ open: true }));
    run.add(() => Promise.reject(boom));
    await clock.runAll();
    expect(run.status).toBe("running");
    run.add(
      "fan",
      takes(5, ({ add }) => add(() => 1).result()),
    );
    run.close();
    expect(await finish(run)).toMatchObject({
      status: "failed",
      results: { fan: 1 },
      errors: { "task-1": boom },
    });
    await expect(createPlan({ open: true }).run()).rejects.toThrow("cannot close an open plan");
  });

  test("keeps its listed topics open, and publish may name a new one", async () => {
    const run = createPlan({ open: true, topics: { log: {} } }).start();
    const changes = [];
    run.subscribe("changes", (value) => changes.push(value));
    run.publish("changes", "extra");
    const reader = run.add({ in: "log", run: ({ stream }) => collect(stream("log")) });
    await run.add({ out: "log", run: () => 1 }).result();
    await run.add({ in: "changes", out: "log", run: ({ get }) => get("changes") }).result();
    run.close();
    expect(thrownBy(() => run.publish("newer", 1)).code).toBe("closed");
    expect([await reader.result(), changes]).toEqual([[1, "extra"], ["extra"]]);
  });

  test("keeps a lazy task for later demands, and idle does not wait for it", async () => {
    const { start, clock, finish } = createHarness();
    const run = start(createPlan({ open: true }));
    for (const name of ["used", "unused"]) run.add(name, { lazy: true, run: () => 1 });
    await run.idle();
    await clock.runAll();
    run.add("user", { needs: "used", run() {} });
    run.close();
    expect(taskOutcomes(await finish(run))).toEqual({
      used: "done",
      unused: "not-needed",
      user: "done",
    });
  });

  test("room and idle follow the added tasks, and resolve when the run ends", async () => {
    const { takes, start, clock } = createHarness();
    const run = start(createPlan({ open: true }).task("declared", takes(1000)));
    for (const ms of [10, 20, 30]) run.add(takes(ms));
    const times = Promise.all(
      [run.room(4), run.room(3), run.room(2), run.idle()].map((it) => it.then(clock.now)),
    );
    await clock.advance(50);
    expect(await times).toEqual([0, 10, 20, 30]);
    run.add(() => new Promise(() => {}));
    const idle = run.idle();
    run.actor.stop();
    await idle;
    await expect(run.room(0)).rejects.toThrow("`room` takes a number, 1 or more, but got 0.");
  });
});

describe("keep", () => {
  const remembered = (run) => Object.keys(run.report().tasks);

  test("remembers the latest, the first unhandled failure, and what is still named", async () => {
    const { takes, start, clock } = createHarness();
    const run = start(createPlan({ open: true, keep: 1 }));
    run.add("needed", takes(1));
    run.add(
      "bad",
      takes(2, () => Promise.reject(boom)),
    );
    run.add(
      "worse",
      takes(3, () => Promise.reject(boom)),
    );
    run.add("latest", takes(4));
    const user = run.add("user", { needs: "needed", run: takes(10, ({ results }) => results) });
    await clock.advance(5);
    expect(remembered(run)).toEqual(["needed", "bad", "latest", "user"]);
    await clock.runAll();
    expect(remembered(run)).toEqual(["bad", "user"]);
    expect(await user.result()).toEqual({ needed: "needed" });
  });

  test("0 frees names, topics and room under maxTasks, and handles still work", async () => {
    const run = createPlan({ open: true, keep: 0, maxTasks: 2 }).start();
    for (let round = 0; round < 3; round++) {
      const fan = async ({ add }) => {
        const child = add(() => round);
        await child.result();
        return child.result();
      };
      const handle = run.add("same", { out: "private", run: fan });
      expect([await handle.result(), handle.state, remembered(run)]).toEqual([round, "done", []]);
    }
  });

  test("0 forgets a closed topic that publish named, and the places of cancelled tasks", async () => {
    const run = createPlan({ open: true, keep: 0 }).start();
    run.pause();
    const kept = run.add(() => "kept");
    run.publish("once", 1);
    run.closeTopic("once");
    for (let left = 3000; left > 0; left--) run.add(() => {}).cancel();
    expect(run.outline().topics).toEqual([]);
    expect(run.actor.getSnapshot().context.ledger.queue.toJSON().length).toBeLessThan(1100);
    run.resume();
    expect(await kept.result()).toBe("kept");
  });

  test("does not make a straggler's failure count once its quorum is forgotten", async () => {
    const { takes, fails, run } = createHarness();
    const tasks = { a: takes(1), b: fails(9, boom), q: { needs: ["a", "b"], quorum: 1, run() {} } };
    expect((await run(createPlan({ keep: 0, tasks }))).status).toBe("done");
  });
});

test("a subscriber hears a task that takes the name of a forgotten one", () => {
  const run = createPlan({ open: true, keep: 1 }).start();
  const received = [];
  for (const [name, value] of [
    ["job", 1],
    ["other", 2],
    ["job", 3],
  ]) {
    run.add(name, () => value);
    run.flush();
    if (value === 1) run.subscribe("job", (it) => received.push(it));
  }
  expect(received).toEqual([1, 3]);
});
