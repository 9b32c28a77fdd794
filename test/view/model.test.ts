import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { chooseTasks } from "../../src/view/model/choose-tasks.js";
import { findTasks } from "../../src/view/model/find-tasks.js";
import { buildRunModel } from "../../src/view/model/run-model.js";
import { spansOf, stateText } from "../../src/view/model/task-model.js";
import { createHarness } from "../support/harness.js";
import { pageLoad, release } from "./plans.js";

/** The model of a run of the plan that `make` returns, after `ms`. */
async function modelAt(ms, make) {
  const harness = createHarness();
  const run = harness.start(make(harness));
  await harness.clock.advance(ms);
  return { harness, run, model: buildRunModel(run) };
}
const many = (size, entry) => Array.from({ length: size }, (_, at) => [`t${at}`, entry(at)]);

describe("a run model", () => {
  test("has a link of each kind", async () => {
    const { model } = await modelAt(0, ({ clock }) => pageLoad(clock));
    expect(model.structure.links.map(({ from, kind, to }) => `${from} ${kind} ${to}`)).toEqual(
      expect.arrayContaining([
        "session needs render",
        "miss after network",
        "avatar in render",
        "cache out article",
        "cache error miss",
      ]),
    );
  });

  test("splits a retried task's time by state, and names its backoff", async () => {
    const { model } = await modelAt(4000, ({ clock }) => release(clock));
    const task = model.tasks.get("test");
    expect(stateText(task)).toBe("waiting · backoff");
    expect(spansOf(task)).toEqual([
      { state: "waiting", from: 0, to: 2000 },
      { state: "ready", from: 2000, to: 2000 },
      { state: "running", from: 2000, to: 3800 },
      { state: "waiting", from: 3800, to: undefined },
    ]);
  });

  test("keeps the identity of what has not changed", async () => {
    const { harness, run, model } = await modelAt(100, ({ clock }) => release(clock));
    await harness.clock.advance(100);
    const next = buildRunModel(run, model);
    const changed = [...next.tasks.values()].filter((it) => it !== model.tasks.get(it.name));
    expect(changed.map(({ name }) => name)).toEqual(["checkout"]);
    expect(next.structure).toBe(model.structure);
    expect(next.critical).toBe(model.critical);
  });

  test("stops its time when the run ends, and tells restored tasks", async () => {
    const { harness, run, model } = await modelAt(60_000, ({ clock }) => release(clock));
    expect([model.origin, model.now]).toEqual([0, 8400]);
    const restored = harness.start(release(harness.clock), { restore: run.save() });
    await harness.finish(restored);
    expect(stateText(buildRunModel(restored).tasks.get("test"))).toBe("done · restored");
  });

  test("counts the topics and links that it leaves out", async () => {
    const { model } = await modelAt(0, ({ takes }) => {
      const needs = (at) => Array.from({ length: at }, (_, earlier) => `t${earlier}`);
      const tasks = many(101, (at) => ({ needs: needs(at), out: `topic ${at}`, run: takes(1) }));
      return createPlan({ tasks: Object.fromEntries(tasks) });
    });
    expect(model.omissions).toEqual([
      "The graph leaves out 1 topic.",
      "The graph leaves out 3,150 links.",
    ]);
    expect(model.structure.links.some(({ to }) => to === "t100")).toBe(true);
  });
});

describe("the critical path", () => {
  const critical = async (ms, tasks) =>
    (await modelAt(ms, (harness) => createPlan({ tasks: tasks(harness) }))).model.critical;

  test("goes through the dependency that ended last", async () => {
    const path = await critical(99, ({ takes }) => ({
      quick: takes(1),
      slow: takes(20),
      aside: takes(22),
      join: { needs: ["quick", "slow"], run: takes(5) },
    }));
    expect(path).toEqual(["slow", "join"]);
  });

  test("passes over the spare member of a quorum", async () => {
    const path = await critical(99, ({ takes }) => ({
      quick: takes(1),
      slow: takes(20),
      join: { needs: ["quick", "slow"], quorum: 1, run: takes(50) },
    }));
    expect(path).toEqual(["quick", "join"]);
  });

  test.each([5, 99])("follows only the read that is waited for, at %i ms", async (ms) => {
    const path = await critical(ms, ({ takes }) => ({
      reader: { in: ["unread", "topic"], run: ({ get }) => get("topic").then(() => takes(20)({})) },
      unread: takes(2),
      source: { out: "topic", run: takes(10) },
    }));
    expect(path).toEqual(["source", "reader"]);
  });

  test("does not go through a running task that is not being read", async () => {
    const path = await critical(5, ({ takes }) => ({
      reader: { in: "unread", run: takes(20) },
      unread: takes(10),
    }));
    expect(path).toEqual(["reader"]);
  });

  test("goes through the task that added another", async () => {
    const path = await critical(99, ({ takes }) => ({
      parent: takes(5, ({ add }) => void add("child", takes(5))),
    }));
    expect(path).toEqual(["parent", "child"]);
  });

  test("ends at the failure that stopped the rest", async () => {
    const path = await critical(99, ({ takes, fails }) => ({
      long: takes(50),
      bad: fails(5, "no"),
    }));
    expect(path).toEqual(["bad"]);
  });

  test("ends when tasks read each other", async () => {
    const path = await critical(99, () => ({
      a: { in: "b", run: ({ get }) => get("b") },
      b: { in: "a", run: ({ get }) => get("a") },
    }));
    expect(path).toHaveLength(1);
  });
});

describe("above the limit", () => {
  const statesWith = (some) => new Map(many(2000, (at) => some[at] ?? "waiting"));

  test("running, failed and selected tasks are among the 500", () => {
    const chosen = chooseTasks(statesWith({ 1500: "running", 1600: "failed" }), [], "t1700");
    expect(chosen.size).toBe(500);
    expect([...chosen]).toEqual(expect.arrayContaining(["t1500", "t1600", "t1700"]));
  });

  test("a choice stands until work moves beyond it", () => {
    const first = chooseTasks(statesWith({ 0: "running" }), [], undefined);
    expect(chooseTasks(statesWith({ 0: "done", 1: "running" }), first, undefined)).toEqual(first);
    expect(chooseTasks(statesWith({ 900: "running" }), first, undefined)).toContain("t900");
  });
});

test("a search puts an exact match first, and no search the failures", () => {
  const states = new Map(Object.entries({ "Build web": "running", build: "done", test: "failed" }));
  const names = (query) => findTasks(states, query).map(([name]) => name);
  expect(names("build")).toEqual(["build", "Build web"]);
  expect(names("")).toEqual(["test", "Build web"]);
});
