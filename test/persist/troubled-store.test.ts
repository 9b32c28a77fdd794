import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { quiet } from "../../src/testing/quiet.js";
import { chainOf, setUp } from "./opened-harness.js";

const full = new Error("disk full");
const fail = () => Promise.reject(full);

describe("a slow store", () => {
  /** Runs a plan, and gives whether the store had the result of `a` when `seen` was called. */
  async function wasStored(planOf) {
    const t = setUp({ writeTime: 100 });
    const seen = vi.fn(() => t.records().join().includes("the result"));
    const a = t.takes(10, () => "the result");
    await t.finish(await t.open(planOf({ a, seen, sleep: t.clock.sleep })));
    return seen.mock.results.map(({ value }) => value);
  }

  test.each([
    ["needs", ({ a, seen }) => ({ a, b: { needs: "a", run: seen } })],
    ["after", ({ a, seen }) => ({ a, b: { after: "a", run: seen } })],
    ["a read", ({ a, seen }) => ({ a, b: { in: "a", run: ({ get }) => get("a").then(seen) } })],
    [
      "a read of what has just ended",
      ({ a, seen, sleep }) => ({
        a,
        b: { in: "a", run: ({ get }) => sleep(20).then(() => get("a").then(seen)) },
      }),
    ],
    [
      "a topic",
      ({ a, seen }) => ({
        a: { out: { result: "t" }, run: a },
        b: { in: "t", run: ({ get }) => get("t").then(seen) },
      }),
    ],
    ["`result()`", ({ a, seen }) => ({ b: ({ add }) => add("a", a).result().then(seen) })],
    [
      "an added task's needs",
      ({ a, seen, sleep }) => ({
        a,
        b: ({ add }) => sleep(20).then(() => void add({ needs: "a", run: seen })),
      }),
    ],
  ])("has a result before a body gets it through %s", async (_, tasksOf) => {
    expect(await wasStored((parts) => createPlan({ tasks: tasksOf(parts) }))).toEqual([true]);
  });

  test("has a result before an urgent dependent gets it, among many ready tasks", async () => {
    const others = Array.from({ length: 80 }, (_, at) => [`t${at}`, () => {}]);
    const planOf = ({ a, seen }) =>
      createPlan({ concurrency: 1, tasks: Object.fromEntries(others) })
        .task("a", { priority: 1, run: a })
        .task("b", { priority: 1, needs: "a", run: seen });
    expect(await wasStored(planOf)).toEqual([true]);
  });

  test("is named by `explain`, and costs no task its timeout", async () => {
    const t = setUp({ writeTime: 100 });
    const plan = createPlan().task("a", { timeout: 20, run: t.takes(10), undo() {} });
    const run = await t.open(plan);
    for (const _ of ["the run", "the start"]) {
      await t.clock.advance(90);
      expect(run.explain("a").waitingFor).toEqual([{ kind: "resource", name: "store" }]);
    }
    expect([(await t.finish(run)).status, t.log]).toEqual(["done", ["a+200", "a-210"]]);
  });

  test("is never far behind tasks that depend on nothing", async () => {
    const t = setUp({ writeTime: 100 });
    let [calls, lead] = [0, 0];
    const body = () => {
      lead = Math.max(
        lead,
        ++calls -
          (t
            .records()
            .join()
            .match(/"outcome"/g)?.length ?? 0),
      );
    };
    const tasks = Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`t${at}`, body]));
    await t.finish(await t.open(createPlan({ concurrency: 4, tasks })));
    expect([calls, lead]).toEqual([200, 64 + 4]);
  });
});

describe("a failing store", () => {
  test("holds all starts, says why once, and lets the run go on when it recovers", async () => {
    const t = setUp();
    const plan = createPlan({ concurrency: 1, tasks: { a: t.takes(10), b: t.takes(10) } });
    const run = await t.open(plan);
    await t.clock.advance(5);
    t.store.beforeAppend = fail;
    run.task("b").setPriority(1);
    await t.clock.advance(60_000);
    expect(run.explain("b").text).toMatch('the store, which fails with "disk full"');
    expect([t.log, t.onError.mock.calls]).toEqual([["a+0", "a-10"], [[full]]]);
    t.store.beforeAppend = () => {};
    await t.clock.advance(2010);
    expect((await run.done).status).toBe("done");
    expect((await t.finish(await t.open(plan))).results).toEqual({ a: "a", b: "b" });
  });

  test("starts nothing if it fails from the first, and is asked again by `stored`", async () => {
    const t = setUp();
    t.store.beforeAppend = fail;
    const run = await t.open(chainOf(t, "a"));
    await expect(run.stored()).rejects.toBe(full);
    await expect(run.stored()).rejects.toBe(full);
    expect(t.starts).toEqual([]);
    t.store.beforeAppend = () => {};
    await run.stored();
    await t.finish(run);
    expect(t.log).toEqual(["a+0", "a-10"]);
  });

  test("may leave any beginning of a record, or all of it", async () => {
    const t = setUp();
    const plan = chainOf(t, "a", "b", "c");
    let calls = 0;
    t.store.beforeAppend = (record) => {
      if (++calls % 3 === 0) return;
      t.store.logs.set("k", [
        ...(t.records() ?? []),
        record.slice(0, calls % 3 === 1 ? calls * 7 : 9999),
      ]);
      throw full;
    };
    const { results } = await t.finish(await t.open(plan));
    expect((await t.finish(await t.open(plan))).results).toEqual(results);
    expect(t.starts).toEqual(["a", "b", "c"]);
  });

  test("holds `done` back, until `release` gives up, frees the key and leaves no timer", async () => {
    const t = setUp();
    const run = await t.open(chainOf(t, "a"));
    const ended = vi.fn();
    for (const promise of [run.done, run.settled()]) void promise.then(ended);
    await t.clock.advance(5);
    t.store.beforeAppend = fail;
    await t.clock.advance(10_000);
    expect([run.status, ended.mock.calls]).toEqual(["done", []]);
    await expect(run.release()).rejects.toBe(full);
    await quiet();
    expect([ended.mock.calls.length, t.clock.pending]).toEqual([2, 0]);
    t.store.beforeAppend = () => {};
    await t.finish(await t.open(chainOf(t, "a"), { wait: false }));
    expect(t.starts).toEqual(["a", "a"]);
  });

  test("lets no undo begin before it knows that the run has stopped", async () => {
    const t = setUp();
    const undo = vi.fn();
    const run = await t.open(createPlan({ open: true }).task("a", { run() {}, undo }));
    await quiet();
    t.store.beforeAppend = fail;
    const done = run.cancel();
    await t.clock.advance(10_000);
    expect(undo).not.toHaveBeenCalled();
    t.store.beforeAppend = () => {};
    await t.clock.runAll();
    expect((await done).tasks.a.undo).toBe("done");
  });
});
