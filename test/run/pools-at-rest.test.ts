import { createPlan, createPool, runOf } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { never, setUpReplicas, withApproval, wrap } from "../persist/replicas.js";
import { createHarness } from "../support/harness.js";

const SHAPES = [
  ["a plan", (plan) => plan],
  ["a nested plan", wrap],
];

describe.each(SHAPES)("the pool's units of %s", (_, shape) => {
  const planOf = (db, run) =>
    shape(createPlan({ resources: { db }, grace: 500 }).task("query", { uses: { db: 1 }, run }));

  test("come back after a release when the body ends", async () => {
    const { open, clock, ignoresAbort, log, finish } = setUpReplicas();
    const plan = planOf(createPool({ limit: 1 }), ignoresAbort(100));
    const first = await open(plan);
    await clock.advance(10);
    await first.release();
    await finish(await open(plan));
    expect(log).toEqual(["query+0", "query-100", "query+100", "query-200"]);
  });

  test.each([
    ["at once if the body heeds its signal", ({ takes }) => takes(100), 10],
    ["when the body ends", ({ ignoresAbort }) => ignoresAbort(100), 100],
    ["after `grace` if it does not end", () => never, 510],
  ])("come back after a stop %s", async (_name, body, at) => {
    const harness = createHarness();
    const db = createPool({ limit: 1 });
    const first = harness.start(planOf(db, body(harness)));
    await harness.clock.advance(10);
    first.actor.stop();
    await harness.run(planOf(db, harness.takes(1)));
    expect(harness.log.slice(-2)).toEqual([`query+${at}`, `query-${at + 1}`]);
  });
});

/** When `settled()` resolves, on the virtual clock. */
async function settlesAt(run, clock) {
  const resolved = vi.fn(() => clock.now());
  void run.settled().then(resolved);
  await clock.runAll();
  return resolved.mock.results[0]?.value;
}

describe("settled()", () => {
  const holder = { uses: { db: 1 }, in: "approved", run: ({ get }) => get("approved") };
  const holding = (db) =>
    createPlan({ resources: { db }, topics: { approved: { external: true } } }).task("a", holder);

  test.each([
    ["a plain resource", () => 1],
    ["a pool", () => createPool({ limit: 1 })],
  ])("resolves while a task waits for %s whose holder waits for an event", async (_, db) => {
    const { start, clock } = createHarness();
    const run = start(holding(db()).task("b", { uses: { db: 1 }, run() {} }));
    expect(await settlesAt(run, clock)).toBe(0);
    expect(run.task("b").state).toBe("ready");
  });

  describe.each(SHAPES)("of %s", (_, shape) => {
    const wanting = (db, run) =>
      shape(createPlan({ resources: { db } }).task("b", { uses: { db: 1 }, run }));

    test("waits for a pool whose holder is at work in another run", async () => {
      const { start, clock, takes } = createHarness();
      const db = createPool({ limit: 1 });
      start(wanting(db, takes(100)));
      await clock.advance(0);
      expect(await settlesAt(start(wanting(db, takes(10))), clock)).toBe(110);
    });

    test("resolves once that holder begins to wait for an event", async () => {
      const { start, clock, takes } = createHarness();
      const db = createPool({ limit: 1 });
      const plan = createPlan({ resources: { db }, topics: { approved: { external: true } } });
      const other = start(
        plan.task("a", { ...holder, run: (it) => clock.sleep(50).then(() => holder.run(it)) }),
      );
      await clock.advance(0);
      const run = start(wanting(db, takes(10)));
      expect(await settlesAt(run, clock)).toBe(50);
      other.publish("approved", true);
      await clock.advance(0);
      expect(await settlesAt(run, clock)).toBe(60);
    });

    test("waits for a pool's rate", async () => {
      const { start, clock } = createHarness();
      const plan = wanting(createPool({ limit: 1, per: 1000 }), () => {});
      start(plan);
      await clock.advance(0);
      expect(await settlesAt(start(plan), clock)).toBe(1000);
    });
  });

  test("resolves while a task is paused two plans deep, and waits again once it goes on", async () => {
    const { start, clock, takes } = createHarness();
    const run = start(wrap(wrap(createPlan().task("a", takes(100)).task("b", takes(30)))));
    await clock.advance(10);
    const inner = runOf(runOf(run.task("inner").nested).task("inner").nested);
    inner.task("a").pause();
    expect(await settlesAt(run, clock)).toBe(30);
    inner.task("a").resume();
    expect(await settlesAt(run, clock)).toBe(130);
    expect(run.status).toBe("done");
  });

  test("waits for a nested plan's work and backoffs beside a wait for an event", async () => {
    const { start, clock, fails } = createHarness();
    const flaky = {
      optional: true,
      retry: { times: 1, delay: 100 },
      run: fails(5, new Error("x")),
    };
    const plan = withApproval()
      .task("inner", createPlan().task("a", flaky))
      .task("ship", { after: "approved", run() {} });
    expect(await settlesAt(start(plan), clock)).toBe(110);
  });
});

test("a run settles while the pool that it waits for is held by a nested plan at rest", async () => {
  const { start, clock, takes } = createHarness();
  const resources = { db: createPool({ limit: 1 }) };
  const inner = createPlan()
    .task("a", takes(10))
    .task("b", { needs: "a", run: takes(10) });
  const holder = start(createPlan({ resources }).task("outer", { uses: { db: 1 }, run: inner }));
  await clock.advance(1);
  const waiter = start(createPlan({ resources }).task("c", { uses: { db: 1 }, run() {} }));
  const settled = waiter.settled().then(({ tasks }) => [tasks.c.state, clock.now()]);
  runOf(holder.task("outer").nested).task("b").pause();
  await clock.runAll();
  expect(await Promise.race([settled, "it waits"])).toEqual(["ready", 10]);
});
