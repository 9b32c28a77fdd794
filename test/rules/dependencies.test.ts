import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { createHarness, taskOutcomes } from "../support/harness.js";

const boom = new Error("boom");

describe("needs and after", () => {
  test("results flow along needs, and a body sees only its own", async () => {
    const seen = vi.fn();
    const plan = createPlan()
      .task("user", ({ input }) => ({ id: input }))
      .task("other", () => 1)
      .task("orders", { needs: "user", after: "other", run: (context) => seen({ ...context }) });
    await plan.run({ input: 42 });
    expect(seen.mock.calls[0][0]).toMatchObject({ name: "orders", input: 42, attempt: 1 });
    expect(seen.mock.calls[0][0].results).toStrictEqual({ user: { id: 42 } });
    expect(seen.mock.calls[0][0].signal.aborted).toBe(false);
  });

  test("an empty plan is done, with no results", async () => {
    expect(await createPlan().start().done).toStrictEqual({
      status: "done",
      results: {},
      errors: {},
      tasks: {},
    });
  });

  test("an after is met by any ending", async () => {
    const { takes, fails, run } = createHarness();
    const report = await run(
      createPlan({ onFailure: "continue" })
        .task("bad", fails(10, boom))
        .task("skipped", { when: () => false, run: takes(1) })
        .task("good", takes(20))
        .task("last", { after: ["bad", "skipped", "good"], run: takes(1) }),
    );
    expect(report.tasks.last).toMatchObject({ state: "done", startedAt: 20, endedAt: 21 });
  });

  test("a task that can no longer start says why", async () => {
    const { takes, fails, run } = createHarness();
    const report = await run(
      createPlan()
        .task("a", { optional: true, run: fails(1, boom) })
        .task("b", { needs: "a", run: takes(1) })
        .task("c", { needs: "b", run: takes(1) }),
    );
    expect(report.status).toBe("done");
    expect(report.errors).toEqual({ a: boom });
    expect(taskOutcomes(report)).toEqual({
      a: "failed",
      b: "dependency-failed",
      c: "dependency-cancelled",
    });
  });

  test.each([false, true])("a chain of 10,000 synchronous tasks, throwing: %s", async (throws) => {
    let plan = createPlan().task("t0", () => {
      if (throws) throw boom;
      return 0;
    });
    for (let i = 1; i < 10_000; i++) {
      plan = plan.task(`t${i}`, { needs: `t${i - 1}`, run: (c) => c.results[`t${i - 1}`] + 1 });
    }
    const run = plan.start();
    const report = await run.done;
    expect(report.results.t9999).toBe(throws ? undefined : 9999);
    expect(report.tasks.t9999.state).toBe(throws ? "cancelled" : "done");
    expect(run.task("t9999").actor.getSnapshot().value).toBe(throws ? "cancelled" : "done");
  });

  test("a plan is immutable, and runs many times at once", async () => {
    const definition = { run: ({ input }) => input * 2 };
    const base = createPlan().task("double", definition);
    const longer = base.task("more", () => "more");
    definition.run = () => "changed";
    expect(await Promise.all([1, 2].map((input) => base.run({ input })))).toEqual([
      { double: 2 },
      { double: 4 },
    ]);
    expect(await longer.run({ input: 3 })).toEqual({ double: 6, more: "more" });
  });

  test.each(["__proto__", "constructor", "a.b", "*", " ", "xstate.stop", "0"])(
    "%j is a name like any other",
    async (name) => {
      const own = (value) => Object.fromEntries([[name, value]]);
      const asTask = createPlan({ tasks: own(() => 1), resources: own(1) }).task("next", {
        needs: name,
        uses: own(1),
        run: ({ results }) => Object.entries(results),
      });
      const report = await asTask.start().done;
      expect(Object.entries(report.results)).toContainEqual([name, 1]);
      expect(report.results.next).toEqual([[name, 1]]);
      expect(Object.keys(report.tasks)).toContain(name);

      const asTopic = createPlan({ id: name, topics: own({ history: 1 }) })
        .task("in", { in: own(name), run: ({ get }) => get(name) })
        .task("out", { out: own(name), run: ({ publish }) => publish(name, 2) });
      expect((await asTopic.run()).in).toBe(2);
    },
  );
});

describe("quorum", () => {
  const plan = (a, b, c, quorum = 2) =>
    createPlan({ tasks: { a, b, c } }).task("q", {
      needs: ["a", "b", "c"],
      quorum,
      run: ({ results }) => results,
    });

  test("starts with the first that are done, and the others run on", async () => {
    const { takes, run } = createHarness();
    const report = await run(plan(takes(30), takes(10), takes(20)));
    expect(report.results).toEqual({ a: "a", b: "b", c: "c", q: { b: "b", c: "c" } });
    expect(report.tasks.q.startedAt).toBe(20);
  });

  test("holds just the quorum when more end together", async () => {
    const { takes, run } = createHarness();
    expect((await run(plan(takes(5), takes(5), takes(5), 1))).results.q).toEqual({ a: "a" });
  });

  test.each([5, 50])("a failure at %d ms that it can spare is handled", async (at) => {
    const { takes, fails, run } = createHarness();
    const report = await run(plan(fails(at, boom), takes(10), takes(20)));
    expect(report).toMatchObject({ status: "done", errors: { a: boom } });
  });

  test("the failure that puts it out of reach is not", async () => {
    const { takes, fails, run } = createHarness();
    const report = await run(plan(fails(1, boom), fails(2, boom), takes(20)));
    expect(report.status).toBe("failed");
    expect(taskOutcomes(report)).toMatchObject({ c: "cancelled", q: "dependency-failed" });
  });

  test("nor is one that another task needs outright", async () => {
    const { takes, fails, run } = createHarness();
    const strict = plan(fails(1, boom), takes(2), takes(2)).task("s", { needs: "a", run() {} });
    expect((await run(strict)).status).toBe("failed");
  });
});

describe("when", () => {
  test("is asked once, with the input and results, when the dependencies are met", async () => {
    const { takes, run, clock } = createHarness();
    const asked = [];
    const when = (given) => asked.push({ ...given, at: clock.now() }) > 0;
    const flaky = ({ attempt }) => attempt > 1 || Promise.reject(boom);
    const plan = createPlan()
      .task("a", takes(10))
      .task("b", { needs: "a", when, retry: 1, run: flaky });
    expect((await run(plan, { input: 7 })).results.b).toBe(true);
    expect(asked).toEqual([{ input: 7, results: { a: "a" }, at: 10 }]);
  });

  test("false skips the task and those that need it", async () => {
    const body = vi.fn();
    const report = await createPlan()
      .task("a", { when: () => false, run: body })
      .task("b", { needs: "a", run: body })
      .start().done;
    expect(report.status).toBe("done");
    expect(taskOutcomes(report)).toEqual({ a: "not-needed", b: "dependency-cancelled" });
    expect(body).not.toHaveBeenCalled();
  });

  test("a throw fails its own task", async () => {
    const when = () => {
      throw boom;
    };
    const report = await createPlan({ onFailure: "continue" })
      .task("a", { when, retry: 3, run() {} })
      .task("b", () => 1)
      .start().done;
    expect(report).toMatchObject({ status: "failed", errors: { a: boom }, results: { b: 1 } });
    expect(report.tasks.a.attempts).toBe(0);
  });

  test("a promise is not taken for a yes", async () => {
    const plan = createPlan().task("a", { when: async () => false, run() {} });
    await expect(plan.run()).rejects.toThrow("`when` must return a boolean");
  });
});

describe("lazy", () => {
  test("is not needed when nothing demands it", async () => {
    const { takes, run, starts } = createHarness();
    const report = await run(
      createPlan()
        .task("base", { lazy: true, run: takes(1) })
        .task("top", { lazy: true, needs: "base", run: takes(1) })
        .task("reader", { in: "top", run: takes(1) }),
    );
    expect(taskOutcomes(report)).toEqual({ base: "not-needed", top: "not-needed", reader: "done" });
    expect(starts).toEqual(["reader"]);
  });

  test.each(["top", "topic"])("a read of %s demands it and what it needs", async (name) => {
    const { takes, run, log } = createHarness();
    await run(
      createPlan()
        .task("base", { lazy: true, run: takes(1) })
        .task("top", { lazy: true, needs: "base", out: "topic", run: takes(1) })
        .task("reader", { in: name, run: takes(10, ({ get }) => get(name)) }),
    );
    expect(log).toEqual(["reader+0", "base+10", "base-11", "top+11", "top-12", "reader-12"]);
  });

  test.each([{ needs: "lazy" }, { after: "lazy" }, { after: "topic" }])(
    "%j of a wanted task demands it",
    async (link) => {
      const plan = createPlan()
        .task("lazy", { lazy: true, out: "topic", run: () => 1 })
        .task("user", { ...link, run: () => 2 });
      expect(await plan.run()).toEqual({ lazy: 1, user: 2 });
    },
  );

  test("result() demands it, at the start or later", async () => {
    const { takes, start, clock, finish } = createHarness();
    const lazy = { lazy: true, run: takes(1) };
    expect(
      await createPlan()
        .task("only", { lazy: true, run: () => 1 })
        .start()
        .task("only")
        .result(),
    ).toBe(1);
    const run = start(createPlan({ tasks: { lazy, long: takes(100) } }));
    await clock.advance(50);
    const result = run.task("lazy").result();
    expect((await finish(run)).tasks.lazy.startedAt).toBe(50);
    expect(await result).toBe("lazy");
  });

  test.each([
    ["waiting", { needs: "slow" }],
    ["ready", { uses: { lock: 1 } }],
  ])("does not run for a task that was cancelled while it was %s", async (_, fields) => {
    const { takes, start, clock, finish } = createHarness();
    const run = start(
      createPlan({ resources: { lock: 1 } })
        .task("slow", { uses: { lock: 1 }, run: takes(10) })
        .task("lazy", { lazy: true, ...fields, run: takes(1) })
        .task("user", { needs: "lazy", run: takes(1) }),
    );
    await clock.advance(5);
    run.task("user").cancel();
    expect(taskOutcomes(await finish(run))).toMatchObject({ lazy: "not-needed", slow: "done" });
  });

  test.each(["open", "handle"])("a cleanup after %s waits only for its readers", async (name) => {
    const { takes, run } = createHarness();
    const report = await run(
      createPlan()
        .task("open", { lazy: true, out: { result: "handle" }, run: takes(1) })
        .task("maybe", { in: name, run: takes(10) })
        .task("close", { cleanup: true, after: name, run: takes(1) })
        .task("unrelated", takes(100)),
    );
    expect(report.tasks.open).toMatchObject({ reason: { code: "not-needed" }, endedAt: 10 });
    expect(taskOutcomes(report).close).toBe(name === "open" ? "done" : "not-needed");
  });
});
