import { createPlan } from "planchart";
import { logRun } from "planchart/observe";
import { createRunStore } from "planchart/store";
import { describe, expect, test } from "vitest";
import { createHarness, thrownBy } from "../support/harness.js";

/** A live run at rest. `count` gives a higher number each time. */
async function setUp(tasksOf, options = {}) {
  const harness = createHarness();
  let last = 0;
  const tasks = tasksOf({ ...harness, count: () => ++last });
  const run = harness.start(createPlan({ live: true, tasks, ...options }), { input: { id: 1 } });
  await harness.clock.runAll();
  return { ...harness, run, results: () => run.report().results };
}

describe("a refresh", () => {
  test("is not lost when a need is rerun to an equal result", async () => {
    const { run, clock, results } = await setUp(({ takes, count }) => ({
      user: takes(10),
      orders: { needs: "user", run: takes(15, count) },
    }));
    const refreshed = run.task("orders").refresh().then(results);
    await clock.advance(5);
    run.task("user").rerun();
    await clock.runAll();
    expect((await refreshed).orders).toBe(2);
  });

  test("of a task that was resolved early waits for its needs, and shows its result meanwhile", async () => {
    const { run, clock, results } = await setUp(({ takes }) => ({
      user: takes(100, () => "Ada"),
      greeting: { needs: "user", run: ({ results }) => `hello ${results.user}` },
    }));
    run.task("user").rerun();
    run.task("greeting").resolve("from the cache");
    const refreshed = run.task("greeting").refresh().then(results);
    await clock.advance(5);
    expect(createRunStore(run).getSnapshot().tasks.greeting.latest).toBe("from the cache");
    await clock.runAll();
    expect((await refreshed).greeting).toBe("hello Ada");
  });

  test("that an update aborts has ended before the body is called again", async () => {
    const { run, clock, log, results } = await setUp(({ ignoresAbort }) => {
      const work = ignoresAbort(10, () => {});
      return { a: (context) => Promise.all([context.input.id, work(context)]) };
    });
    void run.task("a").refresh();
    await clock.advance(1);
    run.update({ id: 2 });
    await clock.advance(1);
    expect(run.explain("a").text).toBe('"a" waits for the call of its refresh to end.');
    await clock.runAll();
    expect([log.slice(2), results().a[0]]).toEqual([["a+10", "a-20", "a+20", "a-30"], 2]);
  });

  test("is known by its task's name, and is no task that counts or can be needed", async () => {
    const { run, clock } = await setUp(
      ({ clock, count }) => ({
        a: { timeout: 20, uses: { db: 1 }, run: ({ signal }) => clock.sleep(count() * 15, signal) },
      }),
      { maxTasks: 2, resources: { db: 1 } },
    );
    void run.task("a").refresh();
    await clock.advance(1);
    expect(run.outline().resources[0].holders).toEqual(["a"]);
    expect(thrownBy(() => run.add("b", { needs: "refresh a", run() {} })).code).toBe(
      "invalid-plan",
    );
    run.add("b", () => {});
    await clock.runAll();
    expect(run.task("a").lastError.message).toBe('Task "a" timed out after 20 ms.');
  });

  test("that has a task skipped leaves no `latest` behind it", async () => {
    const { run } = await setUp(({ count }) => ({
      isAdmin: () => count() === 1,
      panel: { needs: "isAdmin", when: ({ results }) => results.isAdmin, run: () => "panel" },
      rows: { needs: "panel", run: () => "for admins" },
      total: { needs: "rows", run: () => 1 },
    }));
    await run.task("isAdmin").refresh();
    const { panel, rows, total } = createRunStore(run).getSnapshot().tasks;
    expect([panel.latest, rows.latest, total.latest]).toEqual([undefined, undefined, undefined]);
  });

  test("that is asked for during a transition still waits for its call", async () => {
    const { run, clock, results } = await setUp(({ takes, count }) => ({ a: takes(10, count) }));
    let refreshed;
    const subscription = run.actor.subscribe(() => {
      subscription.unsubscribe();
      refreshed = run.task("a").refresh().then(results);
    });
    run.add("other", () => {});
    await clock.runAll();
    expect((await refreshed).a).toBe(2);
  });

  test("waits for the tasks that its dependents add again", async () => {
    const { run, clock, results } = await setUp(({ takes, count }) => ({
      a: count,
      b: {
        needs: "a",
        run: ({ add, results }) =>
          void add(
            "child",
            takes(50, () => results.a),
          ),
      },
    }));
    const refreshed = run.task("a").refresh().then(results);
    await clock.runAll();
    expect((await refreshed).child).toBe(2);
  });

  test("is logged as a new result", async () => {
    const { run, clock } = await setUp(({ takes, count }) => ({
      a: takes(10, count),
      b: { needs: "a", run() {} },
    }));
    const lines = [];
    logRun(run, { log: (line) => lines.push(line) });
    void run.task("a").refresh();
    await clock.runAll();
    expect(lines).toContain('+10ms info "plan" task "a" has a new result');
  });

  test("keeps its task from being removed", async () => {
    const { run, clock, takes } = await setUp(() => ({}));
    const task = run.add("a", takes(10));
    await clock.runAll();
    void task.refresh();
    expect(thrownBy(task.remove).message).toContain("its refresh has not ended");
  });
});
