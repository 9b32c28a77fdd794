import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { collect, createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

/** Starts a live run, whose `rest` runs the clock out and gives the bodies that started meanwhile. */
function live(define, input = {}, options = {}) {
  const harness = createHarness();
  const run = harness.start(createPlan({ ...options, tasks: define(harness) }), {
    live: true,
    input,
  });
  const rest = async () => {
    await harness.clock.runAll();
    return harness.starts.splice(0);
  };
  return { ...harness, run, rest, results: () => run.report().results };
}

const counter = () => {
  let count = 0;
  return () => ++count;
};

describe("a live run", () => {
  test("outlives a failure, which counts no longer once it is rerun", async () => {
    const next = counter();
    const { run, rest, finish } = live(({ takes }) => ({
      flaky: takes(1, () => (next() > 1 ? "ok" : Promise.reject("no"))),
      shown: { needs: "flaky", run: takes(1) },
      healthy: takes(5),
    }));
    const settled = run.settled();
    await rest();
    expect(taskOutcomes(await settled)).toEqual({
      flaky: "failed",
      shown: "dependency-failed",
      healthy: "done",
    });
    run.task("flaky").rerun();
    expect(await rest()).toEqual(["flaky", "shown"]);
    run.close();
    expect(await finish(run)).toMatchObject({ status: "done", errors: {} });
    expect(thrownBy(() => run.task("flaky").rerun())).toMatchObject({
      code: "closed",
      message: expect.stringContaining("live"),
    });
    expect(thrownBy(() => run.update({})).code).toBe("closed");
  });

  test("fails by the failure that was not rerun", async () => {
    const next = counter();
    const { run, rest, finish } = live(({ takes, fails }) => ({
      first: takes(1, () => next() > 1 || Promise.reject("no")),
      second: fails(2, "never"),
    }));
    await rest();
    run.task("first").rerun();
    run.close();
    expect(await finish(run)).toMatchObject({ status: "failed", errors: { second: "never" } });
  });

  test("is refused by `run`", async () => {
    await expect(createPlan({ live: true }).run()).rejects.toThrow("live");
  });

  test("has settled when its tasks wait only for the outside, and not during a backoff or a window", async () => {
    const { run, clock } = live(
      ({ fails, takes }) => ({
        reader: { in: "ticks", run: ({ get }) => get("ticks") },
        flaky: { retry: { times: 1, delay: 10 }, uses: { api: 1 }, run: fails(1, "no") },
        unwanted: { lazy: true, run: takes(1) },
      }),
      {},
      { topics: { ticks: { external: true } }, resources: { api: { limit: 1, per: 50 } } },
    );
    const at = run.settled().then(() => clock.now());
    await clock.runAll();
    expect(await at).toBe(51);
  });
});

describe("a rerun", () => {
  test("gives a new actor, which the handle follows, and keeps the last result as `previous`", async () => {
    const { run, rest, results } = live(({ takes }) => ({ a: takes(1, counter()) }));
    const task = run.task("a");
    const heard = [];
    run.subscribe("a", (value) => heard.push(value));
    await rest();
    const { actor } = task;
    task.rerun();
    const result = task.result();
    expect([task.previous, results(), task.actor === actor]).toEqual([1, {}, false]);
    await rest();
    expect([await result, task.previous, heard, task.report().attempts]).toEqual([
      2,
      undefined,
      [1, 2],
      1,
    ]);
  });

  test.each([0, 100])(
    "of a running task never shows the aborted call's result, with a grace of %d",
    async (grace) => {
      const { run, rest, clock, results, log } = live(
        ({ ignoresAbort }) => ({ a: ignoresAbort(10, counter()) }),
        {},
        { grace },
      );
      const result = run.task("a").result();
      await clock.advance(4);
      run.task("a").rerun();
      await rest();
      expect([await result, results().a, log.includes(grace ? "a+10" : "a+4")]).toEqual([
        2,
        2,
        true,
      ]);
    },
  );

  test("calls a dependent only if its needs have changed, or it reads a topic", async () => {
    const { run, rest, results } = live(({ takes }) => ({
      a: takes(1, () => ({ list: [1] })),
      same: {
        needs: "a",
        out: { note: "notes" },
        run: takes(1, ({ publish }) => publish("note", "hello")),
      },
      ordered: { after: "a", run: takes(1) },
      reader: { in: "notes", run: takes(1, ({ stream }) => collect(stream("notes"))) },
      dated: takes(1, () => new Date(0)),
      sameDate: { needs: "dated", run: takes(1) },
      mapped: takes(1, () => new Map()),
      changed: { needs: "mapped", run: takes(1) },
    }));
    await rest();
    const before = results();
    run.task("a").rerun();
    run.task("dated").rerun();
    run.task("mapped").rerun();
    expect((await rest()).sort()).toEqual(["a", "changed", "dated", "mapped", "reader"]);
    expect(results()).toEqual(before);
  });

  test("takes a publisher's events out of the history, and leaves the others'", async () => {
    const next = counter();
    const { run, rest, results } = live(({ takes }) => ({
      a: { out: "t", run: takes(1, () => `a${next()}`) },
      b: { out: "t", run: takes(2) },
      all: { in: "t", run: ({ stream }) => collect(stream("t")) },
    }));
    const heard = [];
    await rest();
    run.subscribe("t", (value) => heard.push(value));
    run.task("a").rerun();
    await rest();
    expect([results().all, heard]).toEqual([
      ["b", "a2"],
      ["a1", "b", "a2"],
    ]);
  });

  test("of an added task reruns the body that read it, which finds its other tasks done", async () => {
    const { run, rest, results } = live(({ takes }) => {
      const next = counter();
      const parts = (add) => ["x", "y"].map((name) => add(name, takes(1, next)).result());
      return { sum: async ({ add }) => (await Promise.all(parts(add))).join() };
    });
    await rest();
    run.task("x").rerun();
    expect([await rest(), results().sum]).toEqual([["x"], "3,2"]);
  });

  test("is refused by name for a task that `keep` has forgotten", async () => {
    const { run, rest, takes } = live(({ takes }) => ({ declared: takes(1) }), {}, { keep: 0 });
    const added = run.add("added", takes(1));
    await rest();
    expect(thrownBy(() => added.rerun()).message).toContain("`keep` has forgotten it");
    run.task("declared").rerun();
    expect(await rest()).toEqual(["declared"]);
  });

  test("reaches the dependents that a save had as done", async () => {
    const { start, takes, clock, starts } = createHarness();
    const plan = createPlan({ live: true })
      .task("a", takes(1, counter()))
      .task("b", { needs: "a", run: takes(1) });
    const first = start(plan);
    await clock.runAll();
    start(plan, { restore: first.save() }).task("a").rerun();
    await clock.runAll();
    expect(starts).toEqual(["a", "b", "a", "b"]);
  });
});

describe("an update", () => {
  const dashboard = ({ takes }) => ({
    user: takes(1, ({ input }) => input.account),
    orders: { needs: "user", run: takes(1, ({ results }) => `of ${results.user}`) },
    texts: takes(1, ({ input }) => input.locale.name),
    admin: { when: ({ input }) => input.account === "b", run: takes(1) },
    copy: takes(1, ({ input }) => structuredClone(input)),
    fixed: takes(1),
  });

  test("reruns only what read a field that changed", async () => {
    const { run, rest, results } = live(dashboard, { account: "a", locale: { name: "en" } });
    await rest();
    const input = { account: "b", locale: { name: "en" } };
    run.update(input);
    expect((await rest()).sort()).toEqual(["admin", "copy", "orders", "user"]);
    expect(results()).toMatchObject({ orders: "of b", copy: input });
    run.update({ ...input });
    expect(await rest()).toEqual([]);
  });

  test("reruns a body that reads the changed field only afterwards", async () => {
    const { run, rest, clock, results } = live(
      ({ takes }) => ({ slow: takes(10, ({ input }) => input.id) }),
      { id: 1 },
    );
    await clock.advance(5);
    run.update({ id: 2 });
    expect([await rest(), results()]).toEqual([["slow", "slow"], { slow: 2 }]);
  });

  test("reruns a body that found a field absent, and a nested plan", async () => {
    const inner = createPlan().task("leaf", ({ input }) => input.input.filter);
    const { run, rest, results } = live(() => ({ list: ({ input }) => input.filter, inner }));
    await rest();
    run.update({ filter: "new" });
    await rest();
    expect(results()).toEqual({ list: "new", inner: { leaf: "new" } });
  });

  test("leaves no added task with the old input", async () => {
    const { run, rest, results } = live(
      ({ takes }) => ({
        list({ input: { account, names }, add }) {
          for (const name of names)
            add(
              name,
              takes(1, () => account),
            );
        },
      }),
      { account: "a", names: ["x", "y"] },
    );
    await rest();
    run.update({ account: "b", names: ["y", "z"] });
    await rest();
    expect(results()).toEqual({ y: "b", z: "b" });
    run.update({ account: "c", names: ["x"] });
    await rest();
    expect(results()).toEqual({ x: "c" });
  });
});

describe("a task's pause", () => {
  test("frees what it holds, costs no attempt, and goes on from the checkpoint", async () => {
    const calls = [];
    const when = vi.fn(() => true);
    const { run, rest, clock } = live(
      ({ clock, takes }) => ({
        upload: {
          when,
          async run({ signal, attempt, resumeFrom, checkpoint }) {
            calls.push([attempt, resumeFrom]);
            await clock.sleep(10, signal).finally(() => checkpoint(clock.now()));
          },
        },
        other: takes(1),
      }),
      {},
      { concurrency: 1 },
    );
    const upload = run.task("upload");
    await clock.advance(4);
    upload.pause();
    expect(await rest()).toEqual(["other"]);
    expect(run.explain("upload")).toMatchObject({
      state: "waiting",
      waitingFor: [{ kind: "pause" }],
    });
    expect(upload.actor.getSnapshot()).toMatchObject({
      value: { waiting: "pending" },
      context: { attempts: 0 },
    });
    upload.resume();
    await rest();
    upload.rerun();
    await rest();
    expect(calls).toEqual([
      [1, undefined],
      [1, 4],
      [1, undefined],
    ]);
    expect(when).toHaveBeenCalledTimes(2);
  });

  test("keeps the rest of a backoff, and a failed task's checkpoint outlasts its rerun", async () => {
    const calls = [];
    const { run, rest, clock } = live(({ clock }) => ({
      a: {
        retry: { times: 1, delay: 10 },
        run({ checkpoint, resumeFrom }) {
          checkpoint(calls.push([clock.now(), resumeFrom]));
          if (calls.length < 3) throw new Error("no");
        },
      },
    }));
    await clock.advance(2);
    run.task("a").pause();
    await clock.advance(2);
    run.task("a").resume();
    await rest();
    run.task("a").rerun();
    await rest();
    expect(calls).toEqual([
      [0, undefined],
      [10, 1],
      [10, 2],
    ]);
  });
});

describe("stopping without aborting", () => {
  const tasks = ({ takes, fails }) => ({
    slow: takes(10),
    flaky: { retry: 3, optional: true, run: fails(8, "no") },
    next: { needs: "slow", run: takes(1) },
    bad: fails(5, "bad"),
  });

  test("keeps the results of running bodies, and starts nothing new", async () => {
    const harness = createHarness();
    const report = await harness.run(createPlan({ onFailure: "finish", tasks: tasks(harness) }));
    expect(taskOutcomes(report)).toEqual({
      slow: "done",
      flaky: "failed",
      next: "cancelled",
      bad: "failed",
    });
    expect(harness.starts).toEqual(["slow", "flaky", "bad"]);
  });

  test.each([
    [false, "done"],
    [true, "cancelled"],
  ])("is ended by a second cancel: %s", async (again, slow) => {
    const harness = createHarness();
    const run = harness.start(createPlan({ tasks: tasks(harness) }));
    await harness.clock.advance(1);
    run.cancel("enough", { abort: false });
    await harness.clock.advance(5);
    if (again) run.cancel();
    const report = await harness.finish(run);
    expect([report.status, report.tasks.slow.state]).toEqual(["cancelled", slow]);
  });
});

describe("the tasks that a body added", () => {
  const settle = async (run) => (await run.settled()).results;

  test.each(["resume", "restore"])(
    "follow an update across a %s, taken before or during it",
    async (how) => {
      const plan = createPlan({ live: true })
        .task("a", async ({ input }) => input.x)
        .task("closure", {
          needs: "a",
          run: ({ results, add }) => add("k", () => results.a).result(),
        })
        .task("reader", ({ add }) => add("m", ({ input }) => input.x).result());
      const first = plan.start({ input: { x: 1 } });
      await first.settled();
      const before = plan.start({ [how]: first.save() });
      first.update({ x: 2 });
      const during = plan.start({ [how]: first.save() });
      before.update({ x: 2 });
      const fresh = { a: 2, closure: 2, k: 2, reader: 2, m: 2 };
      expect([await settle(before), await settle(during)]).toEqual([fresh, fresh]);
    },
  );

  test("are kept for an update while their result has a reader, whatever `keep` says", async () => {
    const plan = createPlan({ live: true, keep: 0 }).task("d", ({ add }) =>
      add("m", ({ input }) => input.x).result(),
    );
    const run = plan.start({ input: { x: 1 } });
    await run.settled();
    run.update({ x: 2 });
    expect((await settle(run)).d).toBe(2);
  });

  test("run again if any field of their definition is new", async () => {
    const body = () => "ran";
    const plan = createPlan({ live: true }).task(
      "a",
      ({ input: { on }, add }) => void add("k", { when: () => on, run: body }),
    );
    const run = plan.start({ input: { on: true } });
    await run.settled();
    run.update({ on: false });
    expect((await run.settled()).tasks.k.state).toBe("cancelled");
  });

  test("stay while another body has asked for them", async () => {
    const shared = ({ add }) => add("k", () => "shared", { ifAbsent: true }).result();
    const plan = createPlan({ live: true })
      .task("a", (context) => context.input.on && shared(context))
      .task("b", shared);
    const run = plan.start({ input: { on: true } });
    await run.settled();
    run.update({ on: false });
    expect(await settle(run)).toEqual({ a: false, b: "shared", k: "shared" });
  });

  test.each([[[]], [["named"]]])(
    "no longer fail the run once a rerun of that body succeeds: %j",
    async (name) => {
      let isDown = true;
      const child = () => (isDown ? Promise.reject("down") : "up");
      const run = createPlan({ live: true })
        .task("a", ({ add }) => add(...name, child).result())
        .start();
      await run.settled();
      isDown = false;
      run.task("a").rerun();
      run.close();
      expect(await run.done).toMatchObject({ status: "done", results: { a: "up" } });
    },
  );
});

test("a failure is handled once a rerun has met the quorum without it", async () => {
  const next = counter();
  const { run, rest, finish } = live(({ takes, fails }) => ({
    a: takes(1, () => next() > 1 || Promise.reject("no")),
    b: fails(2, "no"),
    any: { needs: ["a", "b"], quorum: 1, run: takes(1) },
  }));
  await rest();
  run.task("a").rerun();
  run.close();
  expect((await finish(run)).status).toBe("done");
});

test("the report tells of a forgotten failure that fails the run", async () => {
  const next = counter();
  const { run, rest, finish, takes, fails } = live(() => ({}), {}, { keep: 0 });
  const first = run.add(
    "first",
    takes(1, () => next() > 1 || Promise.reject("no")),
  );
  run.add("second", fails(2, "never"));
  await rest();
  first.rerun();
  run.close();
  expect(await finish(run)).toMatchObject({ status: "failed", errors: { second: "never" } });
});
