import { createPlan, createPool } from "planchart";
import { createRunStore } from "planchart/store";
import { describe, expect, test, vi } from "vitest";
import { launchers } from "../calls/shop.js";
import { createHarness, thrownBy } from "../support/harness.js";

/** A live run at rest, in which "list" takes 10 ms to give `server.answer`, and "count" needs it. */
async function setUp({ fields = {}, options = {} } = {}) {
  const harness = createHarness();
  const { takes, clock, log } = harness;
  const server = { answer: () => ["a"] };
  const plan = createPlan({ live: true, ...options })
    .task("list", { run: takes(10, ({ input }) => server.answer(input)), ...fields })
    .task("count", { needs: "list", run: takes(10, ({ results }) => results.list.length) });
  const run = harness.start(plan, { input: { user: "ada" } });
  await clock.runAll();
  log.length = 0;
  const store = createRunStore(run);
  const shown = (name) => store.getSnapshot().tasks[name];
  const refresh = () => run.task("list").refresh().then(clock.now);
  return { ...harness, server, plan, run, shown, refresh };
}

describe("a refresh", () => {
  test("with an equal result touches nothing, and the task stays done", async () => {
    const { run, clock, log, refresh, shown } = await setUp();
    const [before, changes] = [run.report(), vi.fn()];
    run.on("task", changes);
    const endedAt = refresh();
    await clock.advance(5);
    expect(shown("list")).toMatchObject({ state: "done", isRefreshing: true, latest: ["a"] });
    expect([run.task("list").isRefreshing, run.progress().total]).toEqual([true, 2]);
    expect(run.explain("list").text).toContain("refresh");
    await clock.runAll();
    expect([await endedAt, log, changes.mock.calls]).toEqual([30, ["list+20", "list-30"], []]);
    expect([run.report(), shown("list").isRefreshing]).toEqual([before, false]);
    expect(run.report().results.list).toBe(before.results.list);
  });

  test("with another result reruns the dependents, whose `latest` stays meanwhile", async () => {
    const { run, clock, server, refresh, shown } = await setUp();
    server.answer = () => ["a", "b"];
    const endedAt = refresh();
    await clock.advance(15);
    expect(shown("list")).toMatchObject({ state: "done", result: ["a", "b"] });
    expect(shown("count")).toMatchObject({ state: "running", latest: 1, isRefreshing: true });
    await clock.runAll();
    expect([await endedAt, run.report().results.count]).toEqual([40, 2]);
    expect(await run.task("list").result()).toEqual(["a", "b"]);
  });

  test("that fails is retried, keeps the result, and sets `lastError` until a call succeeds", async () => {
    const { run, clock, server, refresh, shown, log } = await setUp({ fields: { retry: 1 } });
    server.answer = () => Promise.reject(new Error("down"));
    const endedAt = refresh();
    await clock.runAll();
    expect([await endedAt, log.length, run.report().errors]).toEqual([40, 4, {}]);
    expect(shown("list")).toMatchObject({ result: ["a"], lastError: { message: "down" } });
    server.answer = () => ["a"];
    void refresh();
    await clock.runAll();
    expect(run.task("list").lastError).toBeUndefined();
    const outcomes = run.task("list").calls.map(({ outcome }) => outcome);
    expect(outcomes).toEqual(["done", "failed", "failed", "done"]);
  });

  test("aborts nothing, and is followed by one call however often it is asked for", async () => {
    const { clock, refresh, log } = await setUp();
    const endings = [];
    for (let poll = 0; poll < 3; poll++) {
      endings.push(refresh());
      await clock.advance(3);
    }
    await clock.runAll();
    expect(await Promise.all(endings)).toEqual([30, 40, 40]);
    expect(log).toEqual(["list+20", "list-30", "list+30", "list-40"]);
  });

  test("that is awaited in a loop lets a slow dependent finish each time", async () => {
    const { run, clock, server, refresh, takes } = await setUp();
    run.add("chart", { needs: "list", run: takes(35, ({ results }) => results.list[0]) });
    await clock.runAll();
    server.answer = () => [clock.now()];
    const charts = [];
    void (async () => {
      while (charts.length < 3) charts.push([await refresh(), run.report().results.chart]);
    })();
    await clock.runAll();
    expect(charts).toEqual([
      [100, 65],
      [145, 110],
      [190, 155],
    ]);
  });

  test("waits for the dependents of the one before, so that fast polls let them finish", async () => {
    const { run, clock, server, refresh, takes, log } = await setUp();
    run.add("chart", { needs: "list", run: takes(35) });
    await clock.runAll();
    server.answer = () => [clock.now()];
    for (let poll = 0; poll < 18; poll++) {
      void refresh();
      await clock.advance(5);
    }
    const calls = log.filter((it) => it.startsWith("chart")).slice(2);
    expect(calls).toEqual(["chart+65", "chart-100", "chart+110", "chart-145"]);
    await clock.advance(15);
    void refresh();
    expect(run.explain("list").text).toContain('Its refresh waits for task "chart" (running).');
  });

  test("does not wait for a dependent that has never had a result", async () => {
    const { run, clock, server, refresh, takes, log } = await setUp();
    run.add("socket", { needs: "list", run: takes(10_000) });
    server.answer = () => [clock.now()];
    for (const _ of [1, 2]) {
      void refresh();
      await clock.advance(50);
    }
    expect(log.filter((it) => it.startsWith("list+"))).toEqual(["list+20", "list+70"]);
  });

  test("waits for its pool, and says so", async () => {
    const api = createPool({ limit: 1 });
    const given = { fields: { uses: { api: 1 } }, options: { resources: { api } } };
    const { run, clock, refresh, takes } = await setUp(given);
    run.add("hog", { uses: { api: 1 }, run: takes(50) });
    await clock.advance(1);
    const endedAt = refresh();
    await clock.advance(1);
    expect(run.explain("list").waitingFor).toEqual([{ kind: "resource", name: "api" }]);
    await clock.runAll();
    expect([await endedAt, api.used]).toEqual([80, 0]);
  });

  test("gives way to an update, so that `latest` is never from another input", async () => {
    const { run, clock, server, refresh, shown } = await setUp();
    server.answer = ({ user }) => [user, user];
    void refresh();
    await clock.runAll();
    const ended = refresh();
    await clock.advance(5);
    run.update({ user: "bo" });
    expect([shown("list").latest, shown("count").latest]).toEqual([undefined, undefined]);
    await clock.runAll();
    await ended;
    expect(run.report().results.list).toEqual(["bo", "bo"]);
  });

  test("of a failed task is a retry", async () => {
    const { run, clock, server, refresh } = await setUp();
    server.answer = () => Promise.reject(new Error("down"));
    run.task("list").rerun();
    await clock.runAll();
    server.answer = () => [];
    const endedAt = refresh();
    await clock.runAll();
    expect([await endedAt, run.report().results]).toEqual([50, { list: [], count: 0 }]);
  });

  test.each(["cancel", "close"])("resolves when the run gets a %s", async (command) => {
    const { run, clock, refresh, finish } = await setUp();
    const endedAt = refresh();
    await clock.advance(5);
    void run[command]();
    expect(Object.keys((await finish(run)).tasks)).toEqual(["list", "count"]);
    expect(await endedAt).toBeLessThanOrEqual(30);
  });

  test.each(Object.entries(launchers))("at work leaves the result in %s", async (_, launcher) => {
    const { plan, clock } = await setUp();
    const launch = launcher(clock);
    const first = await launch(plan);
    await clock.runAll();
    first.actor.send({ type: "task.refresh", name: "list" });
    await clock.advance(5);
    const run = await launch(plan);
    expect(run.report().results).toEqual({ list: ["a"], count: 1 });
    await clock.runAll();
    expect([run.progress().total, run.task("list").isRefreshing]).toEqual([2, false]);
  });

  test.each(Object.entries(launchers))(
    "keeps `latest` for its input in %s",
    async (_, launcher) => {
      const { plan, clock, server, takes } = await setUp();
      const title = takes(1, ({ input, results }) => `${input.user}: ${results.count}`);
      const [launch, longer] = [
        launcher(clock),
        plan.task("title", { needs: "count", run: title }),
      ];
      server.answer = () => ["a"];
      const first = await launch(longer, { input: { user: "ada" } });
      await clock.runAll();
      server.answer = () => ["a", "b"];
      void first.task("list").refresh();
      await clock.advance(15);
      const run = await launch(longer);
      const latest = () =>
        Object.values(createRunStore(run).getSnapshot().tasks).map((it) => it.latest);
      expect(latest()).toEqual([["a", "b"], 1, "ada: 1"]);
      run.update({ user: "bo" });
      expect(latest().at(-1)).toBeUndefined();
    },
  );

  test.each([
    ["has an `undo`", { run() {}, undo() {} }],
    ["has event topics", { out: { row: "rows" }, run() {} }],
    ["not a function", createPlan().task("inner", () => 1)],
    ["adds tasks", ({ add }) => void add("more", () => 1)],
  ])("is refused for a task that %s", async (reason, definition) => {
    const run = createPlan({ live: true }).task("a", definition).start();
    await run.settled();
    const { message } = thrownBy(() => run.task("a").refresh());
    for (const part of ['"a"', reason, "`rerun`"]) expect(message).toContain(part);
  });
});
