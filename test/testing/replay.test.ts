import fc from "fast-check";
import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { fromPromise } from "xstate";
import { quiet } from "../../src/testing/quiet.js";
import { CAPACITIES, definitionsOf, RATE, scripts } from "../random/scripts.js";
import { settings, TIMEOUT } from "../random/settings.js";
import { collect } from "../support/harness.js";
import { undoAndDeadline } from "./extra-fields.js";

const QUIET = { failures: false, cancellation: false };
const pathIn = (plan, description, options = {}) =>
  explorePlan(plan, options).paths.find((path) => path.description === description);

const untilAborted = (signal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve));

afterEach(() => vi.useRealTimers());

describe("every path of a page load", () => {
  const plan = createPlan({ concurrency: 2 })
    .task("cache", { out: { result: "data", error: "miss" }, run: async () => "old" })
    .task("fetch", {
      after: "miss",
      out: "data",
      timeout: 9,
      retry: { times: 1, delay: 1e6 },
      run: () => "new",
    })
    .task("theme", { lazy: true, run: ({ input }) => input })
    .task("page", {
      in: { body: "data", theme: "theme" },
      run: async ({ get }) => `${await get("theme")} ${await get("body")}`,
    })
    .task("log", { cleanup: true, after: "page", run: fromPromise(async () => "logged") });

  for (const path of explorePlan(plan, { input: "dark" }).paths) {
    test(path.description, async () => {
      const { status, results } = await path.replay();
      expect(status).toMatch(/done|failed|cancelled/);
      const expected = /cache done/.test(path.description) ? "dark old" : "dark new";
      expect(results.page).toBe(/page done/.test(path.description) ? expected : undefined);
    });
  }
});

test("outcomes are held back until their step, and a failure takes the body's place", async () => {
  const calls = [];
  const body = ({ name, input }) => calls.push(`${name}(${input})`);
  const plan = createPlan({ onFailure: "continue", tasks: { a: body, b: body } });
  const seen = [];
  const report = await pathIn(plan, "b failed, a done", { input: 1 }).replay({
    input: 2,
    onStart: (run) => seen.push(run.progress().running),
    onStep: ({ index, description, report }) =>
      seen.push([index, description, report.tasks.a.state]),
  });
  expect(seen).toEqual([2, [0, "b failed", "running"], [1, "a done", "done"]]);
  expect([calls, report.errors.b.message]).toEqual([
    ["a(2)"],
    'A failure of "b", injected by its path.',
  ]);
});

test("a cancel aborts the real body, and what onStep throws ends the replay", async () => {
  const signals = [];
  const plan = createPlan({
    tasks: { a: () => {}, b: ({ signal }) => signals.push(signal) && untilAborted(signal) },
  });
  const found = explorePlan(plan).check(({ status }) => status !== "cancelled");
  expect((await found.replay()).status).toBe("cancelled");
  const path = explorePlan(plan).check(({ tasks }) => tasks.a.state !== "done");
  await expect(path.replay({ onStep: () => Promise.reject("mine") })).rejects.toBe("mine");
  expect(signals.map((signal) => signal.aborted)).toEqual([true, true]);
});

test("streams, events from outside and nested plans carry real values, under fake timers too", async () => {
  vi.useFakeTimers();
  const plan = createPlan({ open: true, topics: { key: {} } })
    .task("rows", {
      out: { row: "row" },
      run: ({ publish }) => [1, 2].map((n) => publish("row", n)),
    })
    .task(
      "inner",
      createPlan().task("x", () => 3),
    )
    .task("all", {
      in: ["row", "key", "inner"],
      run: async (it) => [
        await collect(it.stream("row")),
        await it.get("key"),
        await collect(it.stream("inner")),
      ],
    });
  const { paths } = explorePlan(plan, { ...QUIET, streams: ["row"] });
  for (const path of paths) {
    const { results } = await path.replay({ events: { key: "k" } });
    expect(results.all).toEqual(
      /key fed/.test(path.description) ? [[1, 2], "k", [{ x: 3 }]] : undefined,
    );
  }
});

test.each([
  ["throws", { run: () => Promise.reject(new Error("no")) }, '"a done", but the body threw "no"'],
  ["never ends", { run: () => new Promise(() => {}) }, "has not got that far in 20 ms"],
  ["adds a task", { run: ({ add }) => add(() => {}) }, "called `add`"],
  [
    "streams a topic that is still open",
    { in: "t", run: ({ stream }) => collect(stream("t")) },
    'is waiting to read "t". The body of "a" streams "t": list that topic in the `streams`',
  ],
  [
    "reads before it may",
    { in: "t", run: ({ get }) => get("t") },
    'is waiting to read "t"',
    { bodies: "any" },
  ],
])("a body that %s is told plainly", async (_, a, message, options = {}) => {
  const source = { out: { t: "t" }, run: ({ publish }) => publish("t", 1) };
  const plan = createPlan({ tasks: { a, source } });
  const path = explorePlan(plan, { ...QUIET, ...options }).check(
    ({ tasks }) => tasks.a.state !== "done",
  );
  await expect(path.replay({ timeout: 20 })).rejects.toMatchObject({
    name: "ReplayError",
    message: expect.stringContaining(message),
  });
});

describe("a body that departs from its path", () => {
  const replayAll = async (plan, options = {}) => {
    const reports = [];
    for (const path of explorePlan(plan, options).paths) reports.push(await path.replay());
    return reports;
  };
  const valuesOf = (reports, name) =>
    new Set(reports.map(({ results }) => JSON.stringify(results[name])).filter(Boolean));
  const publisher = (out, events) => ({
    out,
    run: ({ publish }) => events.map((event) => publish("t", event)).length,
  });
  const streamer = ({ stream }) => collect(stream("t"));

  test.each([[[]], [[1]], [[1, 2, 3]]])(
    "may publish %j where no state depends on it",
    async (events) => {
      const plan = createPlan().task("a", publisher({ t: "t" }, events));
      for (const bodies of ["declared", "any"])
        expect(valuesOf(await replayAll(plan, { bodies }), "a")).toEqual(
          new Set([`${events.length}`]),
        );
    },
  );

  test("may stream a topic that has closed by the time that the path has it done", async () => {
    const plan = createPlan()
      .task("a", publisher(["t"], [7, 8]))
      .task("b", { in: "t", run: streamer });
    expect(valuesOf(await replayAll(plan), "b")).toEqual(new Set(["[7,8,2]"]));
  });

  test.each(["in", "after"])(
    "streams its `%s` on every path once that is listed",
    async (field) => {
      const plan = createPlan()
        .task("a", publisher({ t: "t" }, [7, 8]))
        .task("b", { [field]: "t", run: streamer });
      expect(valuesOf(await replayAll(plan, { streams: ["t"] }), "b")).toEqual(new Set(["[7,8]"]));
    },
  );

  test("gets an event that is a promise as it is, and may leave a stream", async () => {
    const event = Promise.resolve();
    const first = async ({ stream }) => {
      for await (const value of stream("t")) return value === event;
    };
    const plan = createPlan()
      .task("a", publisher({ t: "t" }, [event, 2]))
      .task("b", { in: "t", run: first });
    expect(valuesOf(await replayAll(plan), "b")).toEqual(new Set(["true"]));
  });

  test.each([
    [[], "a publishes t, a done, b done", 'The body of "a" did not publish to "t".'],
    [[1], "a done", 'The body of "a" published to "t", which the path leaves out.'],
  ])("is told when publishing %j changes a state", async (events, description, message) => {
    const plan = createPlan()
      .task("a", publisher({ t: "t" }, events))
      .task("b", { after: "t", run() {} });
    const replay = pathIn(plan, description, { ...QUIET, bodies: "any" }).replay();
    await expect(replay).rejects.toThrow(message);
  });

  test("is told when its stream lends a slot that the path has it keep", async () => {
    const plan = createPlan({ concurrency: 2 })
      .task("a", publisher({ t: "t" }, [1]))
      .task("b", { after: "t", priority: 1, run: streamer })
      .task("c", { after: "t", run() {} });
    const path = explorePlan(plan, QUIET).check(({ tasks }) => tasks.b.state !== "running");
    await expect(path.replay()).rejects.toThrow(/"c" is running.*"b" streams "t"/);
  });

  test("has its events and its result taken in together", async () => {
    const plan = createPlan({ concurrency: 2 })
      .task("a", publisher(["t"], [1]))
      .task("low", { after: "t", run() {} })
      .task("high", { needs: "a", priority: 1, run() {} })
      .task("higher", { needs: "a", priority: 2, run() {} });
    expect(valuesOf(await replayAll(plan, QUIET), "a")).toEqual(new Set(["1"]));
  });
});

test("a body that is cut short ends before the next one starts, and before the replay does", async () => {
  let atWork = 0;
  let most = 0;
  const write = async ({ publish }) => {
    most = Math.max(most, ++atWork);
    publish("t", 1);
    for (let turn = 0; turn < 9; turn++) await quiet();
    atWork--;
  };
  const task = { uses: { file: 1 }, out: { t: "t" }, timeout: 5, optional: true, run: write };
  const plan = createPlan({ resources: { file: 1 }, tasks: { a: task, b: task } });
  for (const path of explorePlan(plan).paths) {
    await path.replay();
    expect([most <= 1, atWork], path.description).toEqual([true, 0]);
  }
});

test("a nested plan that is cancelled runs its cleanup", async () => {
  const sweep = vi.fn();
  const inner = createPlan()
    .task("work", ({ signal }) => untilAborted(signal))
    .task("sweep", { after: "work", cleanup: true, run: sweep });
  await pathIn(createPlan().task("inner", inner), "run cancelled").replay();
  expect(sweep).toHaveBeenCalledOnce();
});

test("a run that leaves its path is told", async () => {
  const plan = createPlan({ tasks: { a: () => {}, b: () => {} } });
  const replay = explorePlan(plan, QUIET).paths[0].replay({ onStart: (run) => run.pause() });
  await expect(replay).rejects.toThrow(
    "At the start: the run is not where the model says: it is paused, and not running.",
  );
});

test("real runs follow the paths of random plans", { timeout: TIMEOUT }, () =>
  fc.assert(
    fc.asyncProperty(
      scripts,
      fc.nat(),
      fc.boolean(),
      fc.nat(255),
      async (script, pick, streaming, extras) => {
        const wirings = definitionsOf({ ...script, tasks: script.tasks.slice(0, 4) });
        const bodyOf =
          ({ in: reads, out }) =>
          async ({ get, stream, publish }) => {
            await Promise.all(reads.map((name) => (streaming ? collect(stream(name)) : get(name))));
            if (out?.e) publish("e", 1);
          };
        const { concurrency, onFailure, grace } = script;
        const plan = createPlan({
          ...{ concurrency, onFailure, grace, resources: { ...CAPACITIES, api: RATE } },
          topics: { ext: { external: true } },
          tasks: Object.fromEntries(
            wirings.map((it, at) => [
              `t${at}`,
              { ...it, ...undoAndDeadline(it, at, extras), run: bodyOf(it) },
            ]),
          ),
        });
        const streams = streaming ? wirings.flatMap((it) => it.in) : [];
        const { paths, complete } = explorePlan(plan, { streams, limit: 400 });
        for (const step of [0, 7, 31]) {
          const { status } = await paths[(pick + step) % paths.length].replay();
          if (complete) expect(status).toMatch(/done|failed|cancelled/);
        }
      },
    ),
    settings(60),
  ),
);
