import { createPlan } from "planchart";
import { expect, test } from "vitest";
import { createHarness } from "../support/harness.js";

test("an outline has the structure of a plan, and the present use of a run", async () => {
  const { takes, start, clock } = createHarness();
  const plan = createPlan({ id: "p", concurrency: 4, resources: { r: 2 } })
    .task("a", { uses: { r: 1 }, out: { x: "t", error: "e" }, retry: 2, run: takes(9) })
    .task("b", { needs: "a", in: { local: "t" }, lazy: true, when: () => true, run() {} })
    .task("fan", ({ add }) => void add("child", () => {}));
  expect(plan.outline()).toMatchObject({
    id: "p",
    concurrency: 4,
    slots: 0,
    tasks: [
      {
        name: "a",
        out: ["t", "e"],
        errorTo: "e",
        retries: 2,
        uses: [{ resource: "r", amount: 1 }],
      },
      { name: "b", needs: ["a"], in: ["t"], lazy: true, conditional: true },
      { name: "fan", priority: 0 },
    ],
    topics: [{ name: "t", closed: false, events: 0 }, { name: "e" }],
  });
  const run = start(plan);
  run.task("b").setPriority(3);
  await clock.advance(1);
  expect(run.outline()).toMatchObject({
    slots: 1,
    tasks: [{}, { priority: 3 }, {}, { name: "child", addedBy: "fan" }],
    resources: [{ name: "r", limit: 2, used: 1, holders: ["a"] }],
  });
});

test("progress counts states and fractions, and change tells of each move", async () => {
  const { takes, start, finish, clock } = createHarness();
  const half = async ({ progress }) => {
    await clock.sleep(5);
    progress(0.5);
    await clock.sleep(5);
  };
  const run = start(
    createPlan({ keep: 0, tasks: { a: takes(1), half, b: { needs: "half", run: takes(1) } } }),
  );
  const seen = new Set();
  run.on("change", () => seen.add(`${run.progress().fraction * 3} at ${run.now()}`));
  await clock.advance(6);
  expect(run.progress()).toEqual({
    total: 3,
    waiting: 1,
    ready: 0,
    running: 1,
    done: 1,
    failed: 0,
    cancelled: 0,
    fraction: 0.5,
  });
  await finish(run);
  expect([...seen]).toEqual(["0 at 0", "1 at 1", "1.5 at 5", "2 at 10", "3 at 11"]);
});

test("a task's history has the time of each state, for a bounded number of attempts", async () => {
  const { takes, fails, start, finish } = createHarness();
  const tasks = {
    a: takes(3),
    b: { needs: "a", retry: { times: 500, delay: 2 }, run: fails(1, "no") },
  };
  const run = start(createPlan({ tasks }));
  await finish(run);
  const historyOf = (name) => run.task(name).history.map(({ state, at }) => `${state} ${at}`);
  expect(historyOf("a")).toEqual(["waiting 0", "ready 0", "running 0", "done 3"]);
  expect(historyOf("b")).toHaveLength(301);
  expect([historyOf("b")[0], ...historyOf("b").slice(-3)]).toEqual([
    "waiting 0",
    "ready 1503",
    "running 1503",
    "failed 1504",
  ]);
});
