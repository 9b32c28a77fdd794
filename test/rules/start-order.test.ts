import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { createHarness } from "../support/harness.js";

const many = (count, make, prefix = "t") =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`${prefix}${i}`, make(i)]));

describe("order", () => {
  const orderOf = async (tasks, act = (_run) => {}) => {
    const { takes, start, finish, starts } = createHarness();
    const withBodies = Object.entries(tasks).map(([name, it]) => [name, { run: takes(1), ...it }]);
    const run = start(createPlan({ concurrency: 1, tasks: Object.fromEntries(withBodies) }));
    act(run);
    await finish(run);
    return starts.join(" ");
  };

  test("is by priority, then the longest path, then declaration", async () => {
    const tasks = {
      z: {},
      y: {},
      short: { estimate: 5 },
      head: { estimate: 1 },
      tail: { estimate: 6, after: "head" },
      urgent: { priority: 1 },
      idle: { priority: -1, estimate: 100 },
    };
    expect(await orderOf(tasks)).toBe("urgent head tail short z y idle");
  });

  test.each([{ needs: "low" }, { after: "low" }, { after: "topic" }])(
    "priority is inherited through %j",
    async (link) => {
      const tasks = {
        mid: { priority: 5 },
        low: { out: "topic" },
        high: { priority: 10, ...link },
      };
      expect(await orderOf(tasks)).toBe("low high mid");
    },
  );

  test("priority is inherited through a read", async () => {
    const high = { priority: 10, in: "low", run: ({ get }) => get("low") };
    const tasks = { mid: { priority: 5 }, base: {}, low: { needs: "base" }, high };
    expect(await orderOf(tasks)).toBe("base low mid");
  });

  test("setPriority moves a task and what it needs, up and down", async () => {
    const tasks = { a: {}, b: {}, c: { needs: "b" } };
    expect(await orderOf(tasks, (run) => run.task("c").setPriority(1))).toBe("b c a");
    const urgent = { ...tasks, c: { needs: "b", priority: 1 } };
    expect(await orderOf(urgent, (run) => run.task("c").setPriority(0))).toBe("a b c");
    expect(await orderOf(urgent, (run) => run.task("c").cancel())).toBe("a b");
  });

  test("a task whose when says yes keeps its place", async () => {
    expect(await orderOf({ a: {}, b: { priority: 1, when: () => true } })).toBe("b a");
  });

  test("the first bodies start a microtask after the run", async () => {
    const { takes, start, starts } = createHarness();
    start(createPlan().task("a", takes(1)));
    expect(starts).toEqual([]);
    await undefined;
    expect(starts).toEqual(["a"]);
  });

  test("endings that arrive together are all taken in first", async () => {
    const { takes, run, starts } = createHarness();
    await run(
      createPlan({ concurrency: 2 })
        .task("a", takes(10))
        .task("b", takes(10))
        .task("filler", takes(10))
        .task("x", { priority: 1, needs: ["a", "b"], run: takes(10) })
        .task("y", { priority: 1, needs: ["a", "b"], run: takes(10) }),
    );
    expect(starts).toEqual(["a", "b", "x", "y", "filler"]);
  });
});

describe("capacities", () => {
  test("are taken all at once and never exceeded", async () => {
    const { takes, run, log } = createHarness();
    await run(
      createPlan({ resources: { cpu: 2, disk: 1 } })
        .task("a", { uses: { disk: 1 }, run: takes(10) })
        .task("both", { uses: { cpu: 2, disk: 1 }, run: takes(10) })
        .task("c", { uses: { cpu: 2, disk: 0 }, run: takes(5) }),
    );
    expect(log).toEqual(["a+0", "c+0", "c-5", "a-10", "both+10", "both-20"]);
  });

  test("may be fractions", async () => {
    const harness = createHarness();
    const tasks = many(31, (i) => ({ uses: { gpu: i < 30 ? 0.1 : 1 }, run: harness.takes(10) }));
    const report = await harness.run(createPlan({ resources: { gpu: 1 }, tasks }));
    expect([harness.peak, report.tasks.t30.startedAt]).toEqual([10, 30]);
  });

  /** A stream of one-unit tasks that never end together, and one that wants both units from 12 ms. */
  async function bigAmongSmall(priority, count) {
    const { takes, start, finish, clock } = createHarness();
    const small = many(count, (i) => ({ uses: { r: 1 }, run: takes(i === 0 ? 5 : 10) }));
    const big = { uses: { r: 2 }, priority, after: "go", run: takes(10) };
    const other = { uses: { s: 1 }, priority: -1, after: "go", run: takes(1) };
    const options = { resources: { r: 2, s: 1 }, topics: { go: { external: true } } };
    const run = start(createPlan({ ...options, tasks: { big, ...small, other } }));
    await clock.advance(12);
    run.publish("go", true);
    return (await finish(run)).tasks;
  }

  test("an urgent task starts when the present holders end, and holds up no others", async () => {
    const { big, other } = await bigAmongSmall(1, 20);
    expect([big.startedAt, other.startedAt]).toEqual([20, 12]);
  });

  test("equals may overtake, but not for ever", async () => {
    const [few, more] = [await bigAmongSmall(0, 50), await bigAmongSmall(0, 200)];
    expect(few.big.startedAt).toBeGreaterThan(20);
    expect(few.big.startedAt).toBeLessThan(few.t49.startedAt);
    expect(more.big.startedAt).toBe(few.big.startedAt);
  });

  test("two streams that take turns cannot starve a task that wants both resources", async () => {
    const { takes, run } = createHarness();
    const tasks = {
      ...many(100, (i) => ({ uses: { a: 1 }, run: takes(i === 0 ? 5 : 10) }), "a"),
      ...many(100, () => ({ uses: { b: 1 }, run: takes(10) }), "b"),
      gate: takes(1),
      both: { uses: { a: 1, b: 1 }, priority: 1, after: "gate", run: takes(1) },
    };
    const report = await run(createPlan({ resources: { a: 1, b: 1 }, tasks }));
    expect(report.tasks.both.startedAt).toBeLessThan(200);
  });

  test("a task that waits for a long holder holds up no other resource", async () => {
    const { takes, run } = createHarness();
    const tasks = {
      long: { uses: { gpu: 1 }, run: takes(1000) },
      both: { uses: { gpu: 1, net: 1 }, run: takes(1) },
      ...many(50, () => ({ uses: { net: 1 }, run: takes(1) })),
    };
    const report = await run(createPlan({ resources: { gpu: 1, net: 1 }, tasks }));
    expect(report.tasks.t49.endedAt).toBe(50);
  });

  test("reservations that lean on each other let through what the first holder waits for", async () => {
    const { takes, run } = createHarness();
    const later = { after: "gate", run: takes(1) };
    const tasks = {
      gate: takes(1),
      holder: { uses: { a: 1 }, in: "source", run: ({ get }) => get("source") },
      first: { ...later, priority: 2, uses: { a: 2, b: 2 } },
      share: { uses: { b: 1, c: 1 }, in: "source", run: ({ get }) => get("source") },
      second: { ...later, priority: 1, uses: { b: 1, c: 2 } },
      source: { ...later, uses: { c: 1 } },
    };
    const report = await run(createPlan({ resources: { a: 2, b: 2, c: 2 }, tasks }));
    expect(report.status).toBe("done");
  });

  test("hundreds of different amounts all get their turn, in order of priority", async () => {
    const harness = createHarness();
    const tasks = many(300, (i) => ({
      priority: i,
      uses: { mem: 1 + ((i * 37) % 300), [`host${i % 50}`]: 1 },
      run: harness.takes(1),
    }));
    const resources = { mem: 400, ...many(50, () => 1, "host") };
    await harness.run(createPlan({ resources, tasks }));
    expect(harness.starts).toEqual(Object.keys(tasks).reverse());
  });

  test("a holder's wait is met even from behind hundreds of tasks that do not fit", async () => {
    const { takes, run } = createHarness();
    const later = { after: "gate", run: takes(1) };
    const tasks = {
      gate: takes(1),
      holder: { uses: { mem: 500 }, in: "source", run: takes(5, ({ get }) => get("source")) },
      busy: { uses: { mem: 500 }, run: takes(3) },
      ...many(200, (i) => ({ ...later, uses: { mem: 600 + i } })),
      source: { ...later, uses: { mem: 1 } },
    };
    const report = await run(createPlan({ resources: { mem: 1000 }, tasks }));
    expect(report.tasks.source.startedAt).toBe(5);
  });

  test("a reservation lets through what a holder waits for, and nothing else", async () => {
    const { takes, run, starts } = createHarness();
    const uses = { r: 1 };
    await run(
      createPlan({ resources: { r: 2 } })
        .task("gate", takes(1))
        .task("holder", { uses, in: "source", run: takes(5, ({ get }) => get("source")) })
        .task("urgent", { uses: { r: 2 }, priority: 9, after: "gate", run: takes(1) })
        .task("bystander", { uses, priority: 5, after: "gate", run: takes(1) })
        .task("step", { uses, after: "gate", run: takes(1) })
        .task("source", { uses, needs: "step", run: takes(1) }),
    );
    expect(starts).toEqual(["gate", "holder", "step", "source", "urgent", "bystander"]);
  });
});

describe("rate limits", () => {
  test("allow so many units in any window, counted from each start", async () => {
    const { takes, run, clock } = createHarness();
    const report = await run(
      createPlan({ resources: { api: { limit: 2, per: 100 } } })
        .task("gate", takes(60))
        .task("a", { uses: { api: 1 }, run: takes(1000) })
        .task("b", { uses: { api: 1 }, after: "gate", run: takes(1) })
        .task("c", { uses: { api: 1 }, after: "gate", run: takes(1) })
        .task("d", { uses: { api: 2 }, after: "gate", run: takes(1) }),
    );
    expect([..."abcd"].map((name) => report.tasks[name].startedAt)).toEqual([0, 60, 100, 200]);
    expect(clock.pending).toBe(0);
  });

  test("are spent by every attempt, and leave no timer behind", async () => {
    const { fails, start, clock, log } = createHarness();
    const plan = createPlan({ resources: { api: { limit: 1, per: 100 } } });
    const run = start(plan.task("a", { uses: { api: 1 }, retry: 2, run: fails(1, "no") }));
    await clock.advance(201);
    expect(log).toEqual(["a+0", "a-1", "a+100", "a-101", "a+200", "a-201"]);
    expect([run.status, clock.pending]).toEqual(["failed", 0]);
  });

  test("work on a clock that cannot tell the time", async () => {
    const { takes, start, finish, clock } = createHarness();
    const tasks = many(3, () => ({ uses: { api: 1 }, run: takes(1) }));
    const plan = createPlan({ resources: { api: { limit: 1, per: 3_600_000 } }, tasks });
    const { setTimeout, clearTimeout } = clock;
    await finish(start(plan, { clock: { setTimeout, clearTimeout } }));
    expect(Math.round(clock.now() / 3_600_000)).toBe(2);
  });
});

describe("slots", () => {
  test("limit the bodies at work, beyond one batch of starts", async () => {
    const harness = createHarness();
    await harness.run(createPlan({ concurrency: 300, tasks: many(700, () => harness.takes(10)) }));
    expect([harness.peak, harness.clock.now()]).toEqual([300, 30]);
  });

  test("a reader lends its slot", async () => {
    const results = await createPlan({ concurrency: 1 })
      .task("one", { in: "b", run: ({ get }) => get("b") })
      .task("all", { in: ["b", "c"], run: ({ get }) => Promise.all([get("b"), get("c")]) })
      .task("b", () => 1)
      .task("c", () => 2)
      .run();
    expect(results).toEqual({ one: 1, all: [1, 2], b: 1, c: 2 });
  });

  test("and takes one again before the read returns", async () => {
    const { takes, start, finish, clock } = createHarness();
    async function source({ publish }) {
      publish("t", 1);
      await clock.sleep(50);
    }
    const run = start(
      createPlan({ concurrency: 1 })
        .task("reader", { in: "t", run: ({ get }) => get("t").then(clock.now) })
        .task("source", { out: "t", run: source })
        .task("next", takes(10)),
    );
    await clock.advance(1);
    expect(run.explain("reader")).toMatchObject({
      state: "running",
      waitingFor: [{ kind: "slot" }],
    });
    expect((await finish(run)).results.reader).toBe(50);
  });
});

describe("the plain order", () => {
  test("is by a task's own priority, then declaration", async () => {
    const { takes, start, finish, starts } = createHarness();
    const run = start(
      createPlan({ order: "plain", concurrency: 1 })
        .task("low", takes(1))
        .task("long", { estimate: 9, run: takes(1) })
        .task("mid", { priority: 5, run: takes(1) })
        .task("raised", takes(1))
        .task("high", { priority: 10, needs: ["low", "raised"], run: takes(1) }),
    );
    run.task("raised").setPriority(6);
    await finish(run);
    expect(starts.join(" ")).toBe("raised mid low high long");
  });

  test("passes on demand, and no priority", () => {
    const run = createPlan({ order: "plain" })
      .task("low", { lazy: true, priority: 3, run: () => {} })
      .task("high", { priority: 10, needs: "low", run: () => {} })
      .start({ executor: { join: () => (work) => priorities.push(work.priority) > 0 } });
    const priorities = [];
    run.task("low").setPriority(1);
    run.flush();
    expect(priorities).toEqual([1]);
  });

  test("finds what fits behind any number of different demands", async () => {
    const { takes, run, log } = createHarness();
    const tasks = {
      long: { uses: { r: 90 }, run: takes(9) },
      brief: { uses: { r: 10 }, run: takes(1) },
      ...many(60, (i) => ({ uses: { r: 20 + i }, run: takes(1) })),
      small: { uses: { r: 5 }, run: takes(1) },
    };
    await run(createPlan({ order: "plain", resources: { r: 100 }, tasks }));
    expect(log).toContain("small+1");
  });

  test("lets whatever fits overtake", async () => {
    const { takes, run, log } = createHarness();
    await run(
      createPlan({ order: "plain", resources: { r: 2 } })
        .task("holder", { priority: 9, uses: { r: 1 }, run: takes(10) })
        .task("big", { priority: 5, uses: { r: 2 }, run: takes(1) })
        .task("small", { uses: { r: 1 }, run: takes(20) }),
    );
    expect(log.filter((it) => it.includes("+"))).toEqual(["holder+0", "small+0", "big+20"]);
  });
});
