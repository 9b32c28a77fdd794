import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { collect, createHarness, taskOutcomes } from "../support/harness.js";

const reads = (name, fields = {}) => ({ in: name, ...fields, run: ({ get }) => get(name) });

describe("a read that can never be answered", () => {
  test.each([
    ["itself", { a: reads("a") }, '"a" reads "a"'],
    ["each other", { a: reads("b"), b: reads("a") }, '"b" reads "a", which reads "b"'],
    [
      "its dependent",
      { a: reads("b"), b: { needs: "a", run() {} } },
      '"a" reads "b", which waits for "a"',
    ],
    [
      "a topic of its dependent",
      { a: reads("t"), b: { after: "a", out: "t", run() {} } },
      '"a" reads "t", which comes from "b", which waits for "a"',
    ],
    [
      "a task that needs what it holds",
      { a: reads("b", { uses: { r: 1 } }), b: { uses: { r: 1 }, run() {} } },
      '"a" reads "b", which needs the resource "r", which is held by "a"',
    ],
  ])("rejects at once, beside other work: reading %s", async (_, tasks, chain) => {
    const { takes, start, clock } = createHarness();
    const options = { onFailure: "continue", resources: { r: 1 } };
    const run = start(createPlan({ ...options, tasks: { ...tasks, unrelated: takes(1000) } }));
    await clock.advance(0);
    const error = run.report().errors.a;
    expect(error).toMatchObject({ code: "deadlock", message: `Deadlock: ${chain}.` });
    expect(error.chain.at(-1)).toBe(error.chain[0]);
    expect(run.task("unrelated").state).toBe("running");
  });

  test("can be caught, and then the others get their answers", async () => {
    const b = { in: "a", run: ({ get }) => get("a").catch(({ code }) => code) };
    const tasks = { outside: reads("a"), a: reads("b"), b };
    expect(await createPlan({ tasks }).run()).toEqual({
      outside: "deadlock",
      a: "deadlock",
      b: "deadlock",
    });
  });

  test("is found when the last other publisher ends without a value", async () => {
    const { takes, run } = createHarness();
    const report = await run(
      createPlan()
        .task("a", reads("t"))
        .task("hope", { out: { t: "t" }, run: takes(10) })
        .task("b", { needs: "a", out: "t", run() {} }),
    );
    expect([report.errors.a.code, report.tasks.a.endedAt]).toEqual(["deadlock", 10]);
  });

  test("is found when a quorum loses its other way", async () => {
    const { fails, run } = createHarness();
    const q = { needs: ["a", "hope"], quorum: 1, run() {} };
    const report = await run(createPlan({ tasks: { a: reads("q"), hope: fails(10, "no"), q } }));
    expect([report.errors.a.code, report.tasks.a.endedAt]).toEqual(["deadlock", 10]);
  });

  test("is found when an external topic closes", async () => {
    const { start, finish, clock } = createHarness();
    const tasks = { a: reads("t"), b: { needs: "a", out: "t", run() {} } };
    const run = start(createPlan({ topics: { t: { external: true } }, tasks }));
    await clock.runAll();
    expect(run.task("a").state).toBe("running");
    run.closeTopic("t");
    expect((await finish(run)).errors.a.code).toBe("deadlock");
  });

  test("in a ring of 5,000 readers has a short message and the whole chain", async () => {
    const ring = Array.from({ length: 5000 }, (_, i) => [`t${i}`, reads(`t${(i + 1) % 5000}`)]);
    const { cause } = await createPlan({ tasks: Object.fromEntries(ring) })
      .run()
      .catch((it) => it);
    expect(cause.chain).toHaveLength(5001);
    expect(cause.message.length).toBeLessThan(500);
  });
});

describe("is no deadlock:", () => {
  test("two tasks that talk to each other", async () => {
    async function ping({ publish, get }) {
      let last = get("pong");
      await undefined;
      publish("ping", 1);
      last = await last;
      return last;
    }
    async function pong({ publish, stream }) {
      for await (const value of stream("ping")) publish("pong", value + 1);
    }
    const results = await createPlan({ concurrency: 1 })
      .task("b", { in: "ping", out: { pong: "pong" }, run: pong })
      .task("a", { in: "pong", out: { ping: "ping" }, run: ping })
      .run();
    expect(results.a).toBe(2);
  });

  test("a race of which one read can be answered", async () => {
    const { takes, run } = createHarness();
    const a = { in: ["b", "c"], run: ({ get }) => Promise.race([get("b"), get("c")]) };
    const report = await run(createPlan({ tasks: { a, b: reads("a"), c: takes(10) } }));
    expect(report.results).toEqual({ a: "c", b: "c", c: "c" });
  });

  test("a holder that reads while another holder still works", async () => {
    const { takes, run } = createHarness();
    const uses = { r: 1 };
    const tasks = {
      a: reads("c", { uses }),
      b: { uses, run: takes(10) },
      c: { uses, run: takes(1) },
    };
    expect((await run(createPlan({ resources: { r: 2 }, tasks }))).results.a).toBe("c");
  });

  test("a read of a cleanup task that waits for a lazy one", async () => {
    const report = await createPlan()
      .task("lazy", { lazy: true, run() {} })
      .task("tidy", { cleanup: true, after: "lazy", run: () => 1 })
      .task("a", { in: ["tidy", "lazy"], run: ({ stream }) => collect(stream("tidy")) })
      .start().done;
    expect(taskOutcomes(report)).toEqual({ lazy: "not-needed", tidy: "done", a: "done" });
  });
});
