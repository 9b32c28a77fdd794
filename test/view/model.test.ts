import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { chooseTasks } from "../../src/view/model/choose-tasks.js";
import { findTasks } from "../../src/view/model/find-tasks.js";
import { buildGraphModel } from "../../src/view/model/graph-model.js";
import { RunModelBuilder } from "../../src/view/model/run-model.js";
import { spansOf } from "../../src/view/model/task-model.js";
import { stateText } from "../../src/view/model/task-text.js";
import { sortTasks } from "../../src/view/table/columns.js";
import { firstRowToFollow, orderRows } from "../../src/view/timeline/row-order.js";
import { createHarness } from "../support/harness.js";
import { pageLoad, release } from "./plans.js";

/** The model of a run of the plan that `make` returns, after `ms`. */
async function modelAt(ms, make) {
  const harness = createHarness();
  const run = harness.start(make(harness));
  await harness.clock.advance(ms);
  const builder = new RunModelBuilder(run);
  run.on("change", ({ tasks }) => builder.index.markChanged(tasks));
  const model = builder.build();
  return { harness, run, builder, model, graph: buildGraphModel(model) };
}
const namesOf = (tasks) => [...tasks].map(({ name }) => name);
const linksIn = ({ structure }) =>
  structure.links.map(({ from, kind, to }) => `${from} ${kind} ${to}`);
const many = (size, entry) => Array.from({ length: size }, (_, at) => [`t${at}`, entry(at)]);

describe("a run model", () => {
  test("has a link of each kind", async () => {
    const { graph } = await modelAt(0, ({ clock }) => pageLoad(clock));
    expect(linksIn(graph)).toEqual(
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
    const task = model.byName.get("test");
    expect(stateText(task)).toBe("waiting · backoff");
    expect(spansOf(task)).toEqual([
      { state: "waiting", from: 0, to: 2000 },
      { state: "ready", from: 2000, to: 2000 },
      { state: "running", from: 2000, to: 3800 },
      { state: "waiting", from: 3800, to: undefined },
    ]);
  });

  test("keeps the identity of what has not changed", async () => {
    const { harness, builder, model, graph } = await modelAt(100, ({ clock }) => release(clock));
    await harness.clock.advance(100);
    const next = builder.build();
    const changed = next.tasks.filter((it) => !model.tasks.includes(it));
    expect(changed.map(({ name }) => name)).toEqual(["checkout"]);
    const nextGraph = buildGraphModel(next, graph);
    expect(nextGraph.structure).toBe(graph.structure);
    expect(nextGraph.critical).toBe(graph.critical);
  });

  test("stops its time when the run ends, and tells restored tasks", async () => {
    const { harness, run, model } = await modelAt(60_000, ({ clock }) => release(clock));
    expect([model.origin, model.now]).toEqual([0, 8400]);
    const restored = harness.start(release(harness.clock), { restore: run.save() });
    await harness.finish(restored);
    expect(stateText(new RunModelBuilder(restored).build().byName.get("test"))).toBe(
      "done · restored",
    );
  });

  test("counts the topics and links that it leaves out", async () => {
    const { graph } = await modelAt(0, ({ takes }) => {
      const needs = (at) => Array.from({ length: at }, (_, earlier) => `t${earlier}`);
      const tasks = many(101, (at) => ({ needs: needs(at), out: `topic ${at}`, run: takes(1) }));
      return createPlan({ tasks: Object.fromEntries(tasks) });
    });
    expect(graph.omissions).toEqual([
      "The graph leaves out 1 topic.",
      "The graph leaves out 3,150 links.",
    ]);
    expect(graph.structure.links.some(({ to }) => to === "t100")).toBe(true);
  });
});

describe("the critical path", () => {
  const critical = async (ms, tasks, options = {}) => {
    const { model } = await modelAt(ms, (it) => createPlan({ ...options, tasks: tasks(it) }));
    const { waitedForCapacity } = model.critical;
    return model.critical.tasks.map(
      (it) => it.name + (waitedForCapacity.has(it) ? " (queued)" : ""),
    );
  };

  test("goes through the task whose slot was waited for", async () => {
    const tasks = ({ takes }) => ({ long: takes(300), short: takes(100), last: takes(400) });
    expect(await critical(999, tasks, { concurrency: 2 })).toEqual(["short", "last (queued)"]);
  });

  test("goes through the holder of a resource, and not another task that ended with it", async () => {
    const tasks = ({ takes }) => ({
      before: takes(100),
      holder: { uses: { db: 1 }, run: takes(100) },
      after: takes(100),
      last: { uses: { db: 1 }, run: takes(100) },
    });
    const limits = { concurrency: 9, resources: { db: 1 } };
    expect(await critical(999, tasks, limits)).toEqual(["holder", "last (queued)"]);
  });

  test("blames no task for a wait that a rate limit ended", async () => {
    const tasks = ({ takes }) => ({
      first: { uses: { api: 1 }, run: takes(100) },
      second: { uses: { api: 1 }, run: takes(100) },
    });
    const limits = { concurrency: 9, resources: { api: { limit: 1, per: 500 } } };
    expect(await critical(999, tasks, limits)).toEqual(["second"]);
  });

  test("does not go through a declared source that was never read", async () => {
    const path = await critical(99, ({ takes }) => ({
      reader: { in: "unread", run: takes(20) },
      unread: takes(10),
    }));
    expect(path).toEqual(["reader"]);
  });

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

describe("the tasks that a body added", () => {
  const crawl = ({ takes, fails }) => {
    const section = takes(1, ({ add }) => {
      add("a/1", { out: "pages", run: takes(1) });
      add("a/2", { optional: true, run: fails(1, "no") });
    });
    const site = takes(1, ({ add }) => {
      add("a", section);
      add("b", { needs: "login", run: takes(100) });
    });
    const lone = takes(1, ({ add }) => void add("next", takes(1)));
    return createPlan({
      topics: { pages: { external: true } },
      tasks: { login: takes(1), site, lone },
    });
  };

  test("are one card, with the counts and links of all below it, unless there is only one", async () => {
    const { model, graph } = await modelAt(10, crawl);
    expect(namesOf(graph.tasks.values())).toEqual(["login", "site", "lone", "next"]);
    expect(graph.groups.get("site")).toMatchObject({ total: 4, done: 2, failed: 1, running: 1 });
    expect(linksIn(graph).sort()).toEqual(["login needs site", "lone adds next", "site out pages"]);
    expect(buildGraphModel(model, graph, "a/2").selectedCard).toBe("site");
  });

  test("have a model of their own, with the groups inside them", async () => {
    const { run } = await modelAt(10, crawl);
    const model = new RunModelBuilder(run, "site").build();
    expect(namesOf(model.tasks)).toEqual(["a", "b", "a/1", "a/2"]);
    expect(model.progress).toMatchObject({ total: 4, fraction: 0.75 });
    expect(buildGraphModel(model).structure).toMatchObject({ tasks: ["a", "b"], groups: ["a"] });
  });
});

describe("rows", () => {
  test("sort by name with numbers in order, and put a task without a time last", async () => {
    const { model } = await modelAt(25, ({ takes }) => {
      const tasks = { "file 10": takes(5), "File 9": takes(15), "file 2": takes(9), a: takes(1) };
      return createPlan({ concurrency: 1, tasks });
    });
    const sorted = (column, descending) =>
      namesOf(sortTasks(model.tasks, { column, descending }, model.now));
    expect(sorted("name", false)).toEqual(["a", "file 2", "File 9", "file 10"]);
    expect(sorted("state", false)).toEqual(["file 2", "a", "file 10", "File 9"]);
    expect(sorted("duration", true)).toEqual(["File 9", "file 10", "file 2", "a"]);
    expect(sorted("duration", false)).toEqual(["file 10", "file 2", "File 9", "a"]);
  });

  test("of a long timeline keep the running tasks together, and in sight", async () => {
    const { model } = await modelAt(305, ({ takes }) => {
      const tasks = many(100, (at) => takes(at === 0 ? 1000 : 10));
      return createPlan({ concurrency: 2, tasks: Object.fromEntries(tasks) });
    });
    const rows = orderRows(model.tasks);
    const first = firstRowToFollow(rows, 4);
    expect(namesOf(rows.slice(first, first + 4))).toEqual(["t30", "t0", "t31", "t32"]);
  });
});

describe("above the limit", () => {
  const choose = (some, previous = [], selected?) => {
    const tasks = many(2000, (at) => some[at] ?? "waiting").map(([name, effectiveState]) => ({
      name,
      effectiveState,
    }));
    return namesOf(chooseTasks(tasks, new Set(previous), selected));
  };

  test("running, failed and selected tasks are among the 500", () => {
    const chosen = choose({ 1500: "running", 1600: "failed" }, [], "t1700");
    expect(chosen).toHaveLength(500);
    expect(chosen).toEqual(expect.arrayContaining(["t1500", "t1600", "t1700"]));
  });

  test("a choice stands until work moves beyond it", () => {
    const first = choose({ 0: "running" });
    expect(choose({ 0: "done", 1: "running" }, first)).toEqual(first);
    expect(choose({ 900: "running" }, first)).toContain("t900");
  });
});

test("a search puts an exact match first, and no search the failures", () => {
  const states = Object.entries({ "Build web": "running", build: "done", test: "failed" });
  const tasks = states.map(([name, effectiveState]) => ({ name, effectiveState }));
  const names = (query) => namesOf(findTasks(tasks, query));
  expect(names("build")).toEqual(["build", "Build web"]);
  expect(names("")).toEqual(["test", "Build web"]);
});
