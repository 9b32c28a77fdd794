import { runInNewContext } from "node:vm";
import { createPlan, runOf } from "planchart";
import { describe, expect, test } from "vitest";
import { reactive } from "vue";
import { collect, createHarness, taskOutcomes } from "../support/harness.js";

describe("from another realm", () => {
  test("an error has its message told and saved", async () => {
    const error = runInNewContext('Object.assign(new Error("no such file"), { code: "ENOENT" })');
    const run = () => Promise.reject(error);
    await expect(createPlan().task("a", run).run()).rejects.toThrow("no such file");
    const plan = createPlan().task("a", { optional: true, run });
    const first = plan.start();
    await first.done;
    const restore = JSON.parse(JSON.stringify(first.save()));
    const { errors } = await plan.start({ restore }).done;
    expect(errors.a).toMatchObject({ message: "no such file", code: "ENOENT" });
  });

  test("a promise from `when` is refused", async () => {
    const when = () => runInNewContext("Promise.resolve(false)");
    await expect(
      createPlan()
        .task("a", { when, run() {} })
        .run(),
    ).rejects.toThrow("a promise");
  });
});

test.each([
  function* () {},
  async function* () {},
  async function* () {}.bind(null),
  runInNewContext("(function* () {})"),
])("a generator function is refused as a body and as a callback (%#)", (generator) => {
  expect(() => createPlan().task("a", generator)).toThrow(/generator.*Write an async function/);
  expect(() => createPlan().task("a", { when: generator, run() {} })).toThrow("generator");
});

test("a plan, a run, a handle and an actor work inside Vue's reactive", async () => {
  const state = reactive({ plan: createPlan().task("a", async () => 1) });
  state.run = state.plan.start();
  state.task = state.run.task("a");
  state.actor = state.run.actor;
  state.actor.send({ type: "pause" });
  expect(runOf(state.actor).status).toBe("paused");
  state.actor.send({ type: "resume" });
  expect([await state.task.result(), (await state.run.done).status]).toEqual([1, "done"]);
});

describe("a task's name does not change how results are handed over", () => {
  const callback = () => "called";
  const inner = createPlan().task("then", () => callback);

  test("`then`", async () => {
    expect((await inner.run()).then).toBe(callback);
    const outer = createPlan()
      .task("inner", inner)
      .task("reader", { in: "inner", run: async ({ get }) => [(await get("inner")).then] })
      .task("adder", async ({ add }) => [(await add(inner).result()).then]);
    const run = outer.start();
    expect((await run.task("inner").result()).then).toBe(callback);
    expect((await run.done).results).toMatchObject({ reader: [callback], adder: [callback] });
  });

  test("an absent `constructor`", async () => {
    const { results, errors } = await createPlan()
      .task("constructor", { when: () => false, run() {} })
      .task("other", () => 1)
      .task("any", {
        needs: ["constructor", "other"],
        quorum: 1,
        run: ({ results }) => results.constructor,
      })
      .start().done;
    expect([results.constructor, errors.constructor, results.any]).toEqual(
      Array(3).fill(undefined),
    );
  });
});

test("a nested plan's failure is explained in plain quotes, and its progress is its task's", async () => {
  const { start, takes, fails, clock, finish } = createHarness();
  const inner = createPlan({ id: "inner", tasks: { b: takes(5), c: fails(9, new Error("no")) } });
  const run = start(createPlan().task("a", inner));
  await clock.advance(6);
  expect([run.progress().fraction, run.task("a").outline().plan]).toEqual([
    0.5,
    { id: "inner", tasks: 2 },
  ]);
  await finish(run);
  expect(run.explain("a").text).toBe('"a" failed: "Task "c" failed: no".');
  expect(runOf(run.task("a").nested).status).toBe("failed");
});

test("a late reader's report says how many events it missed", async () => {
  const { start, finish, takes } = createHarness();
  const run = start(
    createPlan({ topics: { rows: { history: 1 } } })
      .task("source", {
        out: { row: "rows" },
        run: takes(5, ({ publish }) => {
          for (const row of [1, 2, 3]) publish("row", row);
        }),
      })
      .task("early", { in: "rows", run: ({ stream }) => collect(stream("rows")) })
      .task("late", { in: "rows", after: "source", run: ({ stream }) => collect(stream("rows")) }),
  );
  const { results, tasks } = await finish(run);
  expect(results).toMatchObject({ early: [1, 2, 3], late: [3] });
  expect([tasks.early.missed, tasks.late.missed]).toEqual([undefined, { rows: 2 }]);
  expect(run.task("early").blocked[0]).toEqual({ from: 0, to: 5, source: "rows" });
});

describe("a restored run", () => {
  test.each([
    ["while it waits", "second", () => {}],
    ["while its body is ending", "first", () => {}],
    ["just before the run", "first", (run) => run.cancel()],
  ])("keeps an added task cancelled that was cancelled %s", async (_, name, andThen) => {
    const { start, clock, finish, ignoresAbort, starts } = createHarness();
    const plan = createPlan({ open: true, concurrency: 1, load: () => ignoresAbort(10) });
    const first = start(plan);
    for (const each of ["first", "second"]) first.add(each, ignoresAbort(10));
    await clock.advance(1);
    first.task(name).cancel();
    andThen(first);
    const early = first.save();
    first.close();
    await finish(first);
    for (const restore of [early, first.save()]) {
      starts.length = 0;
      const second = start(plan, { restore });
      second.close();
      expect(taskOutcomes(await finish(second))).toEqual({
        first: "done",
        second: "done",
        [name]: "cancelled",
      });
      expect(starts).not.toContain(name);
    }
  });

  test("has its whole progress at once", async () => {
    const tasks = Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`t${at}`, () => at]));
    const plan = createPlan({ tasks });
    const first = plan.start();
    await first.done;
    expect(plan.start({ restore: first.save() }).progress()).toMatchObject({
      done: 300,
      fraction: 1,
    });
  });
});
