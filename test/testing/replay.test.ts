import fc from "fast-check";
import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { fromPromise } from "xstate";
import { CAPACITIES, RATE, scripts, wiringOf } from "../random/scripts.js";
import { settings, TIMEOUT } from "../random/settings.js";
import { collect } from "../support/stage.js";

const QUIET = { failures: false, cancellation: false };
const pathIn = (plan, description, options = {}) =>
  explorePlan(plan, options).paths.find((path) => path.description === description);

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
    tasks: { a: () => {}, b: ({ signal }) => new Promise(() => signals.push(signal)) },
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
    "does not publish",
    { out: { e: "e" }, run() {} },
    '"a publishes e", but the body ended without that',
  ],
  [
    "streams unannounced",
    { in: "t", run: ({ stream }) => collect(stream("t")) },
    'still streaming "t": list that topic in `streams`',
  ],
  [
    "reads before it may",
    { in: "t", run: ({ get }) => get("t") },
    'is waiting to read "t"',
    { bodies: "any" },
  ],
  [
    "publishes when it may not",
    { out: { e: "e" }, run: (it) => it.publish("e", 1) },
    'published to "e"',
    { bodies: "any" },
  ],
])("a body that %s is told plainly", async (_, a, message, options = {}) => {
  const plan = createPlan({ tasks: { a, source: { out: "t", run: () => 1 } } });
  const path = explorePlan(plan, { ...QUIET, ...options }).check(
    ({ tasks }) => tasks.a.state !== "done",
  );
  await expect(path.replay({ timeout: 20 })).rejects.toMatchObject({
    name: "ReplayError",
    message: expect.stringContaining(message),
  });
});

test("a run that leaves its path is told", async () => {
  const plan = createPlan({ tasks: { a: () => {}, b: () => {} } });
  const replay = explorePlan(plan, QUIET).paths[0].replay({ onStart: (run) => run.pause() });
  await expect(replay).rejects.toThrow(
    "After a done: the run is not where the model says: it is paused, and not running.",
  );
});

test("real runs follow the paths of random plans", { timeout: TIMEOUT }, () =>
  fc.assert(
    fc.asyncProperty(scripts, fc.nat(), fc.boolean(), async (script, pick, streaming) => {
      const wirings = wiringOf({ ...script, tasks: script.tasks.slice(0, 4) });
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
        tasks: Object.fromEntries(wirings.map((it, at) => [`t${at}`, { ...it, run: bodyOf(it) }])),
      });
      const streams = streaming ? wirings.flatMap((it) => it.in) : [];
      const { paths, complete } = explorePlan(plan, { streams, limit: 400 });
      for (const step of [0, 7, 31]) {
        const { status } = await paths[(pick + step) % paths.length].replay();
        if (complete) expect(status).toMatch(/done|failed|cancelled/);
      }
    }),
    settings(60),
  ),
);
