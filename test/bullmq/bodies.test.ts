import { createPlan, PlanError } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { describe, expect, test, vi } from "vitest";
import { createMachine } from "xstate";
import { collect, taskOutcomes, thrownBy } from "../support/harness.js";
import {
  aborted,
  gate,
  many,
  noRedis,
  sharedRedis,
  testQueue,
  until,
  untilExplained,
} from "./test-queue.js";

describe.skipIf(noRedis)("a remote body", () => {
  const redis = sharedRedis();

  test("gets its input, results and attempt, and values keep their types", async () => {
    const input = { at: new Date(5), sizes: new Map([[1n, new Set([undefined])]]) };
    const plan = createPlan()
      .task("a", ({ input }) => [input, Buffer.from("x")])
      .task("b", {
        needs: "a",
        retry: { times: 5, if: (error) => error instanceof RangeError && error.code === "E" },
        run({ name, results, attempt }) {
          if (attempt < 3) throw Object.assign(new RangeError("again"), { code: "E" });
          return { name, attempt, a: results.a };
        },
      })
      .task("c", { optional: true, run: () => Promise.reject(undefined) });
    const report = await testQueue(redis).start(plan, { input }).done;
    expect(report.results.b).toEqual({ name: "b", attempt: 3, a: [input, Buffer.from("x")] });
    expect(report.results.a[0]).not.toBe(input);
    expect(report.errors).toStrictEqual({ c: undefined });
  });

  test("lends its worker's only slot while it reads, and gets every event in order", async () => {
    const numbers = Array.from({ length: 200 }, (_, at) => at);
    const reading = gate();
    const plan = createPlan()
      .task("reader", {
        in: { n: "numbers", last: "writer" },
        run: async ({ stream, get }) => {
          reading.resolve();
          return [await collect(stream("n")), await get("last")];
        },
      })
      .task("hold", () => reading.promise)
      .task("writer", {
        needs: "hold",
        out: { n: "numbers" },
        run({ publish }) {
          for (const number of numbers) publish("n", number);
          return "end";
        },
      });
    const run = testQueue(redis).start(plan, { executor: { tasks: ["reader", "writer"] } });
    expect((await run.done).results.reader).toEqual([numbers, "end"]);
  });

  test("keeps to its worker's concurrency, also after a read", async () => {
    let [busy, peak] = [0, 0];
    const run = async ({ get }) => {
      await get("go");
      peak = Math.max(peak, ++busy);
      await redis.client.ping();
      busy--;
    };
    const tasks = many(12, { in: "go", run });
    const plan = createPlan({ topics: { go: { external: true } }, tasks });
    const started = testQueue(redis).start(plan, { worker: { concurrency: 2 } });
    await until(() => Object.keys(tasks).every((it) => started.explain(it).text.includes('"go"')));
    started.publish("go", 1);
    expect([(await started.done).status, peak]).toEqual(["done", 2]);
  });

  test("reports progress and events while it works, and can leave a stream", async () => {
    const end = gate();
    const plan = createPlan({ topics: { ticks: { external: true } } }).task("a", {
      in: "ticks",
      out: { e: "echo" },
      async run({ stream, progress, publish }) {
        const ticks = stream("ticks");
        publish("e", (await ticks.next()).value);
        const pending = ticks.next();
        await ticks.return();
        for (let step = 1; step <= 1000; step++) progress(step / 4000);
        await end.promise;
        return pending;
      },
    });
    const run = testQueue(redis).start(plan);
    const echoes = [];
    run.subscribe("echo", (value) => echoes.push(value));
    run.publish("ticks", 0);
    await until(() => run.report().tasks.a.progress === 0.25);
    expect([echoes, run.explain("a").waitingFor]).toEqual([[0], []]);
    end.resolve();
    expect((await run.done).results.a).toEqual({ done: true, value: undefined });
  });

  test("meets the same errors as a local one", async () => {
    const options = { onFailure: "continue" };
    const plan = createPlan(options)
      .task("get", ({ get }) => get("nothing"))
      .task("stream", { in: "get", run: ({ stream }) => stream("gut") })
      .task("publish", ({ publish }) => publish("nowhere", 1))
      .task("progress", ({ progress }) => progress("half"))
      .task("silent", { out: { e: "empty" }, run: () => {} })
      .task("empty reader", { in: "empty", run: ({ get }) => get("empty") })
      .task("self", { in: "loop", out: { e: "loop" }, run: ({ get }) => get("loop") });
    const describeAll = ({ errors }) =>
      Object.entries(errors).map(([name, it]) => [
        name,
        it instanceof PlanError,
        it.code,
        it.message,
      ]);
    const remote = describeAll(await testQueue(redis).start(plan).done);
    expect(remote).toEqual(describeAll(await plan.start().done));
    expect(remote).toHaveLength(6);
  });

  test("is taken from the queue by its effective priority", async () => {
    const env = testQueue(redis);
    const order = [];
    const run = ({ name }) => void order.push(name);
    const plan = createPlan({ open: true, load: () => run });
    const started = plan.start({ executor: env.executor({ tasks: () => true }) });
    const priorities = { low: -1e9, plain: 0, little: 0.01, high: 7, higher: 8, huge: 1e300 };
    for (const [name, priority] of Object.entries(priorities)) {
      started.add(name, { priority, run });
      started.flush();
    }
    started.add("inheritor", run);
    started.add("waiter", { needs: "inheritor", priority: 100, when: () => false, run });
    started.close();
    await until(async () => (await env.queued()) === 7);
    env.worker(plan);
    await started.done;
    expect(order).toEqual(["huge", "inheritor", "higher", "high", "little", "plain", "low"]);
  });

  test("has a timeout that starts with it, and holds its slot until it ends", async () => {
    const env = testQueue(redis);
    const clock = createVirtualClock();
    const [reason, end] = [gate(), gate()];
    const body = async ({ signal, attempt }) => {
      if (attempt === 2) return "second";
      reason.resolve(await aborted(signal));
      return end.promise;
    };
    const plan = createPlan({ grace: 60_000 }).task("a", { timeout: 10, retry: 1, run: body });
    const run = plan.start({ clock, executor: env.executor() });
    await untilExplained(run, "a", "no worker serves");
    await clock.advance(1000);
    env.worker(plan, { concurrency: 2 });
    await until(() => run.explain("a").waitingFor.length === 0);
    await clock.advance(10);
    expect(await reason.promise).toMatchObject({ code: "timeout" });
    expect(run.report().tasks.a).toMatchObject({ state: "running", attempts: 1 });
    end.resolve("ignored");
    expect((await run.done).results.a).toBe("second");
  });

  test("that ignores its signal gives up its worker's slot when the grace is over", async () => {
    const began = gate();
    const plan = createPlan({ grace: 20 })
      .task("ignoresAbort", () => new Promise(() => began.resolve()))
      .task("next", { after: "ignoresAbort", run: () => 1 });
    const run = testQueue(redis).start(plan);
    await began.promise;
    run.task("ignoresAbort").cancel();
    expect(taskOutcomes(await run.done)).toEqual({ ignoresAbort: "cancelled", next: "done" });
  });

  test.each([
    ["cancelling", (run) => run.cancel("enough"), "enough"],
    ["stopping the actor", (run) => run.actor.stop(), undefined],
  ])("is aborted by %s, which removes queued jobs", async (_, stop, cause) => {
    const env = testQueue(redis);
    const reason = gate();
    const body = vi.fn(async ({ signal }) => reason.resolve(await aborted(signal)));
    const run = env.start(createPlan({ grace: 60_000, tasks: many(20, body) }));
    await until(() => body.mock.calls.length > 0);
    await untilExplained(run, "t19", "a free worker, of the 1");
    expect(run.explain("t19").waitingFor).toEqual([{ kind: "worker", name: "t19" }]);
    await stop(run);
    if (cause) expect(await env.queued()).toBe(0);
    expect((await run.done).status).toBe("cancelled");
    const { code, cause: given } = await reason.promise;
    expect([code, given]).toEqual(["cancelled", cause]);
    await until(async () => (await env.jobKeys()).length + (await env.runKeys()).length === 0);
    expect(body).toHaveBeenCalledOnce();
  });

  test("may have any name, on any queue, with any runId", async () => {
    const names = ["a:b", "123", "__proto__", '"{\\', "\ud800", "0:0"];
    const plan = names
      .reduce((plan, name) => plan.task(name, () => name), createPlan())
      .task("all", { needs: names, run: ({ results }) => names.map((name) => results[name]) });
    for (const name of names) {
      const run = testQueue(redis, name).start(plan, { executor: { runId: name } });
      expect((await run.done).results.all).toEqual(names);
    }
  });

  test("is one of 500 instant ones, and every result arrives", async () => {
    const plan = createPlan({ tasks: many(500, ({ name }) => name) });
    const { results } = await testQueue(redis).start(plan, { worker: { concurrency: 50 } }).done;
    expect(Object.values(results)).toEqual(Object.keys(many(500)));
  });

  test("that was fetched ahead does not wait behind a long one", async () => {
    const env = testQueue(redis);
    const [began, end] = [gate(), gate()];
    const long = () => began.resolve() ?? end.promise;
    const plan = createPlan({
      tasks: { ...many(40, () => 1), long, next: ({ attempt }) => attempt },
    });
    const run = env.start(plan);
    await began.promise;
    await until(async () => run.progress().done === 40 && (await env.queued()) === 1);
    env.worker(plan);
    expect(await run.task("next").result()).toBe(1);
    end.resolve();
    expect((await run.done).status).toBe("done");
  });

  describe("is chosen by `tasks`", () => {
    const placed = (where) =>
      createPlan({ open: true, load: (name) => (name === "known" ? () => where : undefined) })
        .task("a", () => where)
        .task("b", () => where)
        .task("nested", createPlan({ tasks: { inner: () => where } }))
        .task("actor", createMachine({ type: "final", output: where }));

    test.each([
      ["by default", undefined, ["a", "b"]],
      ["as a name", "b", ["b"]],
      ["as a list", ["a", "known"], ["a", "known"]],
      ["as a test", (name) => name !== "a", ["b", "known"]],
    ])("%s", async (_, tasks, remote) => {
      const env = testQueue(redis);
      env.worker(placed("there"));
      const run = placed("here").start({ executor: env.executor({ tasks }) });
      for (const name of ["known", "closure"]) run.add(name, () => "here");
      run.close();
      const { results } = await run.done;
      expect(Object.keys(results).filter((name) => results[name] === "there")).toEqual(remote);
      expect(results).toMatchObject({ nested: { inner: "here" }, actor: "here", closure: "here" });
    });

    test.each([
      ["nestde", /names "nestde", which the plan does not declare.*Did you mean "nested"/],
      ["nested", /names "nested", whose body is a plan or an actor/],
    ])("which refuses %s", (name, message) => {
      const executor = testQueue(redis).executor({ tasks: [name] });
      const error = thrownBy(() => placed("here").start({ executor }));
      expect(error).toMatchObject({
        code: "invalid-plan",
        message: expect.stringMatching(message),
      });
    });
  });
});
