import { createPlan, createPool } from "planchart";
import { explorePlan, fuzzPlan, simulate } from "planchart/testing";
import { expect, test } from "vitest";
import { collect } from "../support/harness.js";

const QUIET = { failures: false, cancellation: false };
const run = () => {};
const unreachable = () => expect.unreachable("the plan's code ran");

const bothRun = ({ tasks }) => tasks.a.state === "running" && tasks.b.state === "running";

async function replayAll(plan, options?) {
  const reports = [];
  for (const path of explorePlan(plan, options).paths) reports.push(await path.replay());
  return reports;
}

test("a pool counts as the run's own resource, with its present limit, and is left alone", async () => {
  const db = createPool({ limit: 2 });
  const task = { uses: { db: 1 }, estimate: 10, run: () => expect(db.used).toBe(0) };
  const plan = createPlan({ resources: { db }, tasks: { a: task, b: task } });
  const measure = () => [!!explorePlan(plan).check((it) => !bothRun(it)), simulate(plan).total];
  expect(measure()).toEqual([true, 10]);
  db.setLimit(1);
  expect(measure()).toEqual([false, 20]);
  expect(await replayAll(plan, QUIET)).toMatchObject([{ status: "done" }]);
  expect(() => explorePlan(createPlan({ resources: { db, again: db } }))).toThrow(
    'the resources "db" and "again" are one pool',
  );
});

test.each([
  ["x", "x", false, 20],
  ["x", "y", true, 10],
])("the keys %s and %s", (first, second, canOverlap, total) => {
  const task = (key) => ({ uses: { host: { key } }, estimate: 10, run });
  const resources = { host: { limit: 1, keyed: true } };
  const plan = createPlan({ resources, tasks: { a: task(first), b: task(second) } });
  expect(!!explorePlan(plan).check((it) => !bothRun(it))).toBe(canOverlap);
  expect(simulate(plan).total).toBe(total);
});

test.each([{}, { per: 100 }])("a key function may give any key, under %j", async (rate) => {
  const task = { uses: { host: { key: unreachable } }, estimate: 10, run };
  const resources = { host: { limit: 1, keyed: true, ...rate } };
  const tasks = { a: { ...task, undo: run }, b: { ...task, when: unreachable } };
  const plan = createPlan({ resources, tasks });
  const { check } = explorePlan(plan);
  expect(check((it) => !bothRun(it)).description).toBe('a uses host "#1", b uses host "#2"');
  const isWaiting = ({ tasks }) => tasks.a.state === "running" && tasks.b.state === "ready";
  expect(check((it) => !isWaiting(it)).description).toBe('a uses host "#1", b uses host "#1"');
  expect((await replayAll(plan)).some(({ tasks }) => tasks.a.undo === "done")).toBe(true);
  expect(simulate(plan).total).toBe(10);
});

test("a delay that a function gives is a backoff", async () => {
  const plan = createPlan().task("a", { retry: { times: 1, delay: unreachable }, run });
  const path = explorePlan(plan).check(({ tasks }) => tasks.a.attempts < 2);
  expect(path.description).toBe("a failed, a retried");
  expect((await path.replay()).tasks.a.state).toBe("running");
});

const pipeline = (sink) =>
  createPlan({ concurrency: 2, topics: { rows: { buffer: 1 } } })
    .task("source", {
      out: { row: "rows" },
      async run({ publish }) {
        for (const row of [1, 2, 3]) await publish("row", row).then(run);
      },
    })
    .task("sink", { in: "rows", run: ({ stream }) => collect(stream("rows")), ...sink });

test("a replay carries every event of a buffered topic", async () => {
  const reports = await replayAll(pipeline({}), { streams: ["rows"] });
  const done = reports.filter(({ status }) => status === "done");
  expect(new Set(done.map(({ results }) => `${results.sink}`))).toEqual(new Set(["1,2,3"]));
});

test("fuzzPlan finds a buffer that cannot drain", async () => {
  const check = ({ results }) => expect(results.sink).toEqual([1, 2, 3]);
  await fuzzPlan(() => ({ plan: pipeline({}), check }), { runs: 20 });
  await expect(fuzzPlan(() => ({ plan: pipeline({ needs: "source" }) }))).rejects.toMatchObject({
    cause: { code: "deadlock" },
  });
});

test("fuzzPlan keeps a pool's limit across nested plans, on virtual time and through crashes", async () => {
  const api = createPool({ limit: 1, per: 60_000 });
  const db = createPool({ limit: 1 });
  const setup = (io) => {
    const times = [];
    const call = {
      uses: { api: 1, db: 1 },
      run: () => io.step().then(() => times.push(io.clock.now())),
    };
    const inner = createPlan({ resources: { api, db }, tasks: { call } });
    const check = ({ status }) => {
      expect([status, db.used]).toEqual(["done", 0]);
      expect(times.slice(1).filter((at, before) => at - times[before] < 60_000)).toEqual([]);
    };
    return { plan: createPlan({ tasks: { a: inner, b: inner } }), check };
  };
  expect(await fuzzPlan(setup, { crashes: true, runs: 30 })).toEqual({ runs: 30 });
});
