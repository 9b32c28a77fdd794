import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { collect, createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

const boom = new Error("boom");
const throwing = () => {
  throw boom;
};
/** A body that reports how a read of `name` ends. */
const tries = (name, how = "get") => ({
  in: name,
  async run({ get, stream }) {
    const seen = [];
    try {
      if (how === "get") seen.push(await get(name));
      else for await (const value of stream(name)) seen.push(value);
    } catch (error) {
      seen.push({ threw: error?.code ?? error });
    }
    return seen;
  },
});

describe("publishing", () => {
  test("a result goes to every topic of a list, after the events", async () => {
    const results = await createPlan()
      .task("x", tries("t", "stream"))
      .task("y", tries("u", "stream"))
      .task("own", tries("source", "stream"))
      .task("source", { out: ["t", "u", "source"], run: ({ publish }) => publish("t", 1) ?? 2 })
      .run();
    expect(results).toMatchObject({ x: [1, 2], y: [2], own: [2] });
  });

  test("in and out may give topics local names", async () => {
    const results = await createPlan()
      .task("source", { out: { ticks: "t", result: "r" }, run: (c) => c.publish("ticks", 1) ?? 2 })
      .task("reader", {
        in: { mine: "t", last: "r" },
        run: async ({ stream, get }) => [await collect(stream("mine")), await get("last")],
      })
      .run();
    expect(results.reader).toEqual([[1], 2]);
  });

  test("a topic with several publishers closes when the last has settled", async () => {
    const { takes, run } = createHarness();
    const report = await run(
      createPlan()
        .task("slow", { out: "t", run: takes(20) })
        .task("fast", { out: "t", run: takes(10) })
        .task("all", tries("t", "stream"))
        .task("first", tries("t")),
    );
    expect(report.results).toMatchObject({ all: ["fast", "slow"], first: ["fast"] });
    expect([report.tasks.first.endedAt, report.tasks.all.endedAt]).toEqual([10, 20]);
  });

  test.each([true, false])("a cache falls back on a fetch, hit: %s", async (hit) => {
    const report = await createPlan()
      .task("reader", tries("data"))
      .task("cache", { out: { result: "data", error: "miss" }, run: hit ? () => "old" : throwing })
      .task("fetch", { after: "miss", out: "data", run: () => "new" })
      .start().done;
    expect(report).toMatchObject({ status: "done", results: { reader: [hit ? "old" : "new"] } });
    expect(taskOutcomes(report).fetch).toBe(hit ? "not-needed" : "done");
  });

  test.each([0, "", false, null, undefined, Number.NaN])("%j is a value", async (value) => {
    const results = await createPlan()
      .task("got", tries("t"))
      .task("source", { out: "t", run: () => value })
      .task("next", { needs: "source", after: "t", run: ({ results }) => results })
      .run();
    expect(results).toStrictEqual({ got: [value], source: value, next: { source: value } });
  });

  test("values pass by reference, untouched and unfrozen", async () => {
    const touched = vi.fn();
    const value = { list: [{}], map: new Map() };
    Object.defineProperty(value, "trap", { get: touched, enumerable: true });
    value.self = value;
    const report = await createPlan()
      .task("source", { out: "t", run: ({ input }) => input })
      .task("same", {
        needs: "source",
        in: "t",
        run: async (c) => c.results.source === (await c.get("t")),
      })
      .start({ input: value }).done;
    expect(report.results.source === value && report.results.same).toBe(true);
    expect([value, value.list, value.list[0]].some(Object.isFrozen)).toBe(false);
    expect(touched).not.toHaveBeenCalled();
  });

  test.each([
    ["get", ({ get }) => get("tik"), /"body" cannot read "tik".*Did you mean "tick"/],
    ["stream", ({ stream }) => collect(stream("source")), /cannot read "source"/],
    ["publish", ({ publish }) => publish("tick", 1), /cannot publish "tick".*`out`/],
  ])("%s of an undeclared name fails the body", async (_, run, message) => {
    const report = await createPlan()
      .task("source", { out: "tick", run() {} })
      .task("body", { in: "tick", run })
      .start().done;
    expect(report.errors.body).toMatchObject({
      code: "undeclared",
      message: expect.stringMatching(message),
    });
  });
});

describe("reading", () => {
  test.each([true, false])(
    "a late reader gets the value once, declared first: %s",
    async (first) => {
      const { takes, run } = createHarness();
      const tasks = [
        ["reader", { in: "t", run: takes(10, ({ stream }) => collect(stream("t"))) }],
        ["source", { out: "t", run: takes(1) }],
      ];
      const plan = createPlan({ tasks: Object.fromEntries(first ? tasks : tasks.toReversed()) });
      expect((await run(plan)).results.reader).toEqual(["source"]);
    },
  );

  test("get takes names in after and needs too", async () => {
    const results = await createPlan()
      .task("a", { out: "t", run: () => 1 })
      .task("b", () => 2)
      .task("c", {
        after: "t",
        needs: "b",
        run: async ({ get }) => [await get("t"), await get("b")],
      })
      .run();
    expect(results.c).toEqual([1, 2]);
  });

  test.each([
    ["throws", { optional: true, out: "t", run: throwing }, [{ threw: boom }], [{ threw: boom }]],
    ["is skipped", { when: () => false, out: "t", run() {} }, [{ threw: "no-value" }], []],
    ["maps its error", { out: { result: "t", error: "e" }, run: throwing }, [{ threw: boom }], []],
  ])("when the publisher %s", async (_, source, got, streamed) => {
    for (const name of ["t", "source"]) {
      const tasks = { got: tries(name), streamed: tries(name, "stream"), source };
      expect(await createPlan({ tasks }).run()).toEqual({ got, streamed });
    }
  });

  test("events of failed attempts stay, and only the final failure is seen", async () => {
    const run = ({ publish, attempt }) => publish("t", attempt) ?? Promise.reject(attempt);
    const report = await createPlan({ onFailure: "continue" })
      .task("reader", tries("t", "stream"))
      .task("source", { out: "t", retry: 2, run })
      .start().done;
    expect(report.results.reader).toEqual([1, 2, 3, { threw: 3 }]);
    expect(report.status).toBe("failed");
  });

  test.each([
    [0, [], [{ threw: "no-value" }]],
    [1, [99], [99]],
    [3, [97, 98, 99], [97]],
  ])("history %d limits late readers, and not a slow one", async (history, late, got) => {
    const { takes, run, clock } = createHarness();
    const burst = ({ publish }) => {
      for (let i = 0; i < 100; i++) publish("t", i);
    };
    async function slowly({ stream }) {
      const values = [];
      for await (const value of stream("t")) await clock.sleep(values.push(value));
      return values;
    }
    const report = await run(
      createPlan({ topics: { t: { history } } })
        .task("slow", { in: "t", run: slowly })
        .task("source", { out: { t: "t" }, run: takes(1, burst) })
        .task("late", { after: "source", ...tries("t", "stream") })
        .task("got", { after: "source", ...tries("t") }),
    );
    expect(report.results).toMatchObject({ slow: [...Array(100).keys()], late, got });
  });

  test("two streams of one topic are independent, and one may stop early", async () => {
    const { takes, run } = createHarness();
    async function first(stream) {
      for await (const value of stream) return value;
    }
    const both = ({ stream }) => Promise.all([first(stream("t")), collect(stream("t"))]);
    const report = await run(
      createPlan()
        .task("reader", { in: "t", run: both })
        .task("a", { out: "t", run: takes(1) })
        .task("b", { out: "t", run: takes(2) }),
    );
    expect(report.results.reader).toEqual(["a", ["a", "b"]]);
  });

  test("a stream can be left while it waits, or left waiting", async () => {
    const { run, clock } = createHarness();
    async function body({ stream }) {
      const [left, abandoned] = [stream("t"), stream("t")];
      const next = left.next();
      await clock.sleep(5);
      await left.return();
      abandoned.next();
      return next;
    }
    const plan = createPlan({ concurrency: 1, topics: { t: { external: true } } });
    expect((await run(plan.task("a", { in: "t", run: body }))).results.a.done).toBe(true);
  });

  test("a stream gives a promise as it was published", async () => {
    const promise = Promise.resolve(1);
    const results = await createPlan()
      .task("reader", tries("t", "stream"))
      .task("source", { out: { t: "t" }, run: ({ publish }) => publish("t", promise) })
      .run();
    expect(results.reader[0]).toBe(promise);
  });

  test("a read that its body left behind is rejected", async () => {
    const { takes, run } = createHarness();
    const leave = ({ get }) => ({ read: get("slow") });
    const report = await run(
      createPlan({ tasks: { slow: takes(5), a: { in: "slow", run: leave } } }),
    );
    expect(report.tasks.a.endedAt).toBe(0);
    await expect(report.results.a.read).rejects.toMatchObject({ code: "cancelled" });
  });
});

describe("external topics", () => {
  const plan = createPlan({ topics: { tick: { external: true } } });

  test("are fed and closed from outside", async () => {
    const run = plan
      .task("all", tries("tick", "stream"))
      .task("next", { after: "tick", run: () => 1 })
      .start();
    run.publish("tick", 1);
    await run.task("next").result();
    run.publish("tick", 2);
    run.closeTopic("tick");
    run.closeTopic("tick");
    expect(thrownBy(() => run.publish("tick", 3)).code).toBe("closed");
    expect((await run.done).results.all).toEqual([1, 2]);
  });

  test("keep no run alive, and end with it", async () => {
    const run = plan.task("a", { in: "tick", run: () => 1 }).start();
    expect((await run.done).status).toBe("done");
    expect(thrownBy(() => run.publish("tick", 1)).code).toBe("closed");
  });

  test("close when the run stops, so that a cleanup task can end", async () => {
    const { start, clock } = createHarness();
    const run = start(plan.task("flush", { cleanup: true, ...tries("tick", "stream") }));
    run.publish("tick", 1);
    await clock.runAll();
    expect((await run.cancel()).results.flush).toEqual([1]);
  });

  test("need a handle", async () => {
    await expect(plan.run()).rejects.toMatchObject({
      code: "invalid-plan",
      message: expect.stringMatching(/"tick".*`start`/),
    });
  });

  test("are the only ones that the handle may feed", () => {
    const run = plan.task("a", { out: "inner", run() {} }).start();
    expect(thrownBy(() => run.publish("inner", 1)).message).toMatch("`external`");
    expect(thrownBy(() => run.closeTopic("tik")).message).toMatch('Did you mean "tick"');
  });

  test("subscribe replays the history, repeats nothing, and can stop", async () => {
    const { start, clock } = createHarness();
    const run = start(plan.task("a", tries("tick", "stream")));
    const [seen, results] = [[], []];
    run.publish("tick", 1);
    const subscription = run.subscribe("tick", (value) => seen.push(value));
    run.subscribe("a", (value) => results.push(value));
    run.publish("tick", 2);
    await clock.runAll();
    subscription.unsubscribe();
    run.publish("tick", 3);
    run.closeTopic("tick");
    await run.done;
    run.subscribe("a", (value) => results.push(value));
    expect(seen).toEqual([1, 2]);
    expect(results).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
  });
});
