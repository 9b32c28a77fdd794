import { createPlan, createPool } from "planchart";
import { describe, expect, test } from "vitest";
import { collect, createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

const startsIn = (log) => log.filter((entry) => entry.includes("+"));

describe("a pool", () => {
  test("limits all runs together, by priority and then by arrival, and names other runs' holders", async () => {
    const harness = createHarness();
    const { start, takes, clock, log } = harness;
    const db = createPool({ limit: 2 });
    const runOf = (name, priority = 0) =>
      start(
        createPlan({ id: name, resources: { db } }).task(name, {
          uses: { db: 1 },
          priority,
          run: takes(10),
        }),
      );
    const runs = ["a", "b", "c", "d"].map((name) => runOf(name));
    await clock.advance(1);
    runOf("urgent", 1);
    expect(runs[2].explain("c").text).toMatch(
      /0 of 2 free, held by "a" of run "a" .*"b" of run "b"/,
    );
    expect(runs[0].outline().resources).toMatchObject([
      { used: 2, holders: ["a"], pool: { held: false } },
    ]);
    await clock.runAll();
    expect([startsIn(log), harness.peak, db.used]).toEqual([
      ["a+0", "b+0", "urgent+10", "c+10", "d+20"],
      2,
      0,
    ]);
  });

  test("takes no slot or resource from a task that waits for it, and loses none to a lesser task", async () => {
    const { start, takes, clock, log } = createHarness();
    const db = createPool({ limit: 1 });
    const pooled = { uses: { db: 1 }, priority: 1, run: takes(10) };
    start(
      createPlan({ concurrency: 1, resources: { db }, tasks: { low: takes(1), first: pooled } }),
    );
    start(
      createPlan({ concurrency: 1, resources: { db }, tasks: { second: pooled, other: takes(1) } }),
    );
    await clock.runAll();
    expect(startsIn(log).sort()).toEqual(["first+0", "low+10", "other+0", "second+10"]);
  });

  test("gets everything back from a run that is cancelled or stopped", async () => {
    const { start, takes, clock } = createHarness();
    const db = createPool({ limit: 2 });
    const plan = createPlan({ resources: { db } }).task("a", { uses: { db: 1 }, run: takes(10) });
    const [cancelled, stopped, waiting, last] = [1, 2, 3, 4].map(() => start(plan));
    await clock.advance(1);
    waiting.actor.stop();
    cancelled.cancel();
    stopped.actor.stop();
    await clock.advance(1);
    expect([db.used, last.task("a").state]).toEqual([1, "running"]);
  });

  test("keeps a rate and a hold for each key, and follows its limit", async () => {
    const { start, takes, clock, log } = createHarness();
    const api = createPool({ limit: 1, per: 100, keyed: true });
    const all = createPool({ limit: 1 });
    api.hold(30, "slow");
    const queue = start(createPlan({ open: true, resources: { api, all } }));
    const add = (name, key) => queue.add(name, { uses: { api: { key }, all: 1 }, run: takes(1) });
    add("held", "slow");
    for (const name of ["a", "b", "c"]) add(name, "fast");
    await clock.advance(10);
    expect(queue.explain("held").text).toBe(
      '"held" waits for 1 of resource "api" for the key "slow" (its pool is on hold).',
    );
    await clock.advance(100);
    api.setLimit(2);
    await clock.runAll();
    expect([startsIn(log), api.used]).toEqual([["a+0", "held+30", "b+100", "c+110"], 0]);
  });

  test("lets what a holder waits for go ahead of a larger request", async () => {
    const { start, takes, finish } = createHarness();
    const db = createPool({ limit: 2 });
    const reading = start(
      createPlan({ resources: { db } })
        .task("reader", {
          uses: { db: 1 },
          in: "source",
          run: takes(5, ({ get }) => get("source")),
        })
        .task("source", { uses: { db: 1 }, lazy: true, run: takes(1) }),
    );
    const large = start(
      createPlan({ resources: { db } }).task("large", { uses: { db: 2 }, run: takes(1) }),
    );
    expect([(await finish(reading)).status, large.status]).toEqual(["done", "done"]);
  });

  test.each([
    ["its run is paused", (run) => run.pause()],
    ["its other pool is on hold", (_, api) => api.hold(500)],
  ])("is not kept from others by a large task while %s", async (_, stop) => {
    const { start, takes, clock, log } = createHarness();
    const [db, api] = [createPool({ limit: 2 }), createPool({ limit: 1 })];
    const runOf = (name, uses) =>
      start(createPlan({ resources: { db, api } }).task(name, { uses, run: takes(100) }));
    const [, large, small] = [
      runOf("holder", { db: 1 }),
      runOf("large", { db: 2, api: 1 }),
      runOf("small", { db: 1 }),
    ];
    await clock.advance(1);
    expect(small.explain("small").text).toContain('reserved for "large" of run');
    stop(large, api);
    await clock.advance(1);
    expect(startsIn(log)).toEqual(["holder+0", "small+1"]);
  });

  test("under two names is refused to a task that wants more of it than there is", () => {
    const db = createPool({ limit: 1 });
    const plan = createPlan({ resources: { x: db, y: db } }).task("a", {
      uses: { x: 1, y: 1 },
      run() {},
    });
    expect(thrownBy(() => plan.start()).message).toContain("wants 2");
  });

  test("fails a nested plan that waits for what its parent task holds", async () => {
    const { run, takes } = createHarness();
    const db = createPool({ limit: 1 });
    const inner = createPlan({ resources: { db } }).task("query", {
      uses: { db: 1 },
      run: takes(1),
    });
    const { errors } = await run(
      createPlan({ resources: { db } }).task("outer", { uses: { db: 1 }, run: inner }),
    );
    expect([errors.outer.cause.code, errors.outer.cause.chain, db.used]).toEqual([
      "deadlock",
      ["query", "db", "outer", "query"],
      0,
    ]);
  });

  test("ends a deadlock among runs by failing one of them", async () => {
    const { start, takes, clock } = createHarness();
    const db = createPool({ limit: 2 });
    const plan = createPlan({ resources: { db } }).task("parent", {
      uses: { db: 1 },
      run: takes(1, ({ add }) => add("child", { uses: { db: 1 }, run: takes(1) }).result()),
    });
    const runs = [start(plan), start(plan)];
    await clock.runAll();
    expect(runs.map((run) => run.report().errors.child?.code ?? run.status)).toEqual([
      "done",
      "deadlock",
    ]);
  });
});

describe("a keyed limit", () => {
  test("holds for each key, which may come from the results, and an idle key is gone", async () => {
    const { start, takes, clock, log, finish } = createHarness();
    const page = (key) => ({ needs: "site", uses: { host: { key } }, run: takes(10) });
    const tasks = {
      site: () => "x",
      a: page("x"),
      b: page(({ results }) => results.site),
      c: page("y"),
    };
    const run = start(createPlan({ resources: { host: { limit: 1, keyed: true } }, tasks }));
    await clock.advance(1);
    expect(run.explain("b").text).toBe(
      '"b" waits for 1 of resource "host" for the key "x" (0 of 1 free, held by "a").',
    );
    expect(run.outline().resources[0].keys.map(({ key }) => key)).toEqual(["x", "y"]);
    await finish(run);
    expect(startsIn(log)).toEqual(["a+0", "c+0", "b+10"]);
    expect(run.actor.getSnapshot().context.ledger.resources.root.filter(Boolean)).toHaveLength(1);
  });

  test("of a rate outlasts a save", async () => {
    const { start, run, takes, clock, log } = createHarness();
    const call = { uses: { api: { key: () => "k" } }, run: takes(1) };
    const plan = createPlan({
      resources: { api: { limit: 1, per: 50, keyed: true } },
      tasks: { a: call, b: call },
    });
    const first = start(plan);
    await clock.advance(10);
    const resume = first.save();
    first.actor.stop();
    await run(plan, { resume });
    expect(startsIn(log)).toEqual(["a+0", "b+50"]);
  });

  test("needs a key, and a bad key or delay fails only its own task", async () => {
    const { run, fails, takes } = createHarness();
    const resources = { host: { limit: 1, keyed: true } };
    const keyless = createPlan({ resources }).task("a", { uses: { host: 1 }, run() {} });
    expect(thrownBy(() => keyless.start()).message).toContain('no key for the keyed "host"');
    const tasks = {
      key: { uses: { host: { key: () => undefined } }, run() {} },
      delay: { retry: { times: 1, delay: () => Number.NaN }, run: fails(1, "no") },
      fine: takes(5),
    };
    const { errors, results } = await run(createPlan({ resources, onFailure: "continue", tasks }));
    expect(errors.key.message).toBe(
      'Task "key": `uses["host"].key` must return a string, but returned undefined.',
    );
    expect([errors.delay.message, errors.delay.cause, results]).toEqual([
      expect.stringContaining("`retry.delay`"),
      "no",
      { fine: "fine" },
    ]);
  });
});

test("a delay may be worked out from the error and the attempt", async () => {
  const { run, fails, log } = createHarness();
  const retry = { times: 2, maxDelay: 50, delay: (error, attempt) => error.after * attempt };
  await run(createPlan().task("a", { retry, run: fails(0, { after: 30 }) }));
  expect(startsIn(log)).toEqual(["a+0", "a+30", "a+80"]);
});

test("`ifAbsent` gives the task of that name", async () => {
  const { run, takes, starts } = createHarness();
  const visit = ({ add }) => add("page", takes(1), { ifAbsent: true }).result();
  const { results } = await run(createPlan({ tasks: { a: visit, b: visit } }));
  expect([results, starts]).toEqual([{ a: "page", b: "page", page: "page" }, ["page"]]);
});

describe("a buffered topic", () => {
  const numbers = Array.from({ length: 10 }, (_, at) => at);
  const withSource = (sent = [], options = {}) =>
    createPlan({ topics: { rows: { buffer: 2 } }, ...options }).task("source", {
      out: { row: "rows" },
      async run({ publish }) {
        for (const row of numbers) {
          await publish("row", row);
          sent.push(row);
        }
      },
    });
  const all = ({ stream }) => collect(stream("rows"));

  test("holds its publisher back for the latest reader, which misses nothing, even with one slot", async () => {
    const { start, takes, clock, finish } = createHarness();
    const sent = [];
    const run = start(
      withSource(sent, { concurrency: 1 })
        .task("early", { in: "rows", run: all })
        .task("wait", takes(10))
        .task("late", { in: "rows", after: "wait", run: all }),
    );
    await clock.advance(5);
    expect(sent).toEqual([0, 1]);
    expect(run.explain("source").text).toContain(
      'room in topic "rows", which task "late" (waiting) has yet to read',
    );
    expect((await finish(run)).results).toMatchObject({ early: numbers, late: numbers });
  });

  test("gives a retried reader the event that it failed on, and the rest", async () => {
    const seen = [];
    const reader = async ({ stream, attempt }) => {
      for await (const row of stream("rows")) {
        if (row === 5 && attempt === 1) throw new Error("no");
        seen.push(row);
      }
    };
    const { tasks } = await createHarness().run(
      withSource().task("reader", { in: "rows", retry: 1, run: reader }),
    );
    // It left no checkpoint, so its last attempt knew nothing of the first five.
    expect([seen, tasks.reader.missed]).toEqual([numbers, { rows: 5 }]);
  });

  test("is a deadlock if its reader needs its publisher, and lets a publisher go when a reader leaves", async () => {
    const { run } = createHarness();
    const stuck = await run(withSource().task("reader", { in: "rows", needs: "source", run: all }));
    expect(stuck.errors.source.message).toBe(
      'Deadlock: "source" waits for room in "rows" from "reader", which waits for "source".',
    );
    const left = await run(
      withSource().task("reader", { in: "rows", run: ({ get }) => get("rows") }),
    );
    expect(taskOutcomes(left)).toEqual({ source: "done", reader: "done" });
  });

  test("is sent again for a reader that is rerun", async () => {
    const { start, clock } = createHarness();
    const run = start(withSource([], { live: true }).task("reader", { in: "rows", run: all }));
    await clock.runAll();
    run.task("reader").rerun();
    await clock.runAll();
    expect(run.report().results.reader).toEqual(numbers);
  });

  test("holds back a publisher from outside", async () => {
    const { start, takes, clock } = createHarness();
    const topics = { rows: { external: true, buffer: 1 } };
    const run = start(createPlan({ topics }).task("reader", { in: "rows", run: takes(7, all) }));
    await run.publish("rows", 1);
    const at = run.publish("rows", 2).then(() => clock.now());
    await clock.runAll();
    expect(await at).toBe(7);
  });
});
