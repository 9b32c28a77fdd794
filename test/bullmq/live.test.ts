import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import {
  aborted,
  error,
  gate,
  many,
  noRedis,
  sharedRedis,
  testQueue,
  until,
} from "./test-queue.js";

describe.skipIf(noRedis)("a live run on workers", () => {
  const redis = sharedRedis();

  test("calls a body again on a rerun, and never shows an aborted call's result", async () => {
    const began = gate();
    let calls = 0;
    const plan = createPlan({ live: true })
      .task("a", async ({ signal }) => {
        const call = ++calls;
        if (call === 2) await (began.resolve() ?? aborted(signal));
        return call;
      })
      .task("b", { needs: "a", run: ({ results }) => results.a * 10 });
    const run = testQueue(redis).start(plan);
    expect((await run.settled()).results).toEqual({ a: 1, b: 10 });
    run.task("a").rerun();
    await began.promise;
    run.task("a").rerun();
    expect((await run.settled()).results).toEqual({ a: 3, b: 30 });
  });

  test("refreshes a task with a call of its own, also after a takeover", async () => {
    const env = testQueue(redis);
    let calls = 0;
    const plan = createPlan({ live: true })
      .task("a", () => ++calls)
      .task("b", { needs: "a", run: ({ results }) => results.a * 10 });
    const first = env.start(plan, { executor: { runId: "r" } });
    await first.settled();
    await first.task("a").refresh();
    expect(first.report().results).toEqual({ a: 2, b: 20 });
    const run = plan.start({ resume: first.save(), executor: env.executor({ runId: "r" }) });
    await run.task("a").refresh();
    expect(run.report().results).toEqual({ a: 3, b: 30 });
  });

  test("ends a refresh for good when the executor is closed, and keeps the result", async () => {
    const env = testQueue(redis);
    const plan = createPlan({ live: true }).task("a", { retry: Infinity, run: () => 1 });
    const executor = env.executor();
    env.worker(plan);
    const run = plan.start({ executor });
    await run.settled();
    await executor.close();
    await run.task("a").refresh();
    expect([run.report().results, run.task("a").lastError]).toEqual([
      { a: 1 },
      error("closed", /executor was closed/),
    ]);
  });

  test("reruns on an update only what read a changed field, also if it reads late", async () => {
    const calls = [];
    const [began, go] = [gate(), gate()];
    const body = (read) => (context) => calls.push(context.name) && read(context);
    const plan = createPlan({ live: true })
      .task(
        "account",
        body(({ input }) => input.account),
      )
      .task(
        "locale",
        body(({ input }) => input.locale),
      )
      .task(
        "whole",
        body(({ input }) => input),
      )
      .task(
        "none",
        body(() => 0),
      )
      .task(
        "late",
        body(({ input }) => began.resolve() ?? go.promise.then(() => input.account)),
      );
    const input = { account: "a", locale: "en" };
    const run = testQueue(redis).start(plan, { input, worker: { concurrency: 5 } });
    await Promise.all([began.promise, until(() => run.progress().done === 4)]);
    calls.length = 0;
    input.account = "b";
    run.update(input);
    go.resolve();
    const { results } = await run.settled();
    expect(results).toEqual({ account: "b", locale: "en", whole: input, none: 0, late: "b" });
    expect(calls.sort()).toEqual(["account", "late", "whole"]);
    run.update({ account: "a", locale: "en" });
    expect((await run.settled()).results).toMatchObject({ account: "a", late: "a" });
  });

  test("fails by name for an input that cannot be sent, until the next update", async () => {
    const plan = createPlan({ live: true }).task("a", ({ input }) => input.value);
    const run = testQueue(redis).start(plan, { input: { value: 1 } });
    await run.settled();
    run.update({ value: () => {} });
    expect((await run.settled()).errors.a).toEqual(error("invalid-save", /^The run's input/));
    run.update({ value: 2 });
    expect((await run.settled()).results).toEqual({ a: 2 });
  });

  test("hands a checkpoint on after a retry and a pause, which costs no attempt", async () => {
    const began = gate();
    const plan = createPlan().task("a", {
      retry: 1,
      async run({ checkpoint, resumeFrom = [], attempt, signal }) {
        if (resumeFrom.length === 2) return [...resumeFrom, attempt];
        if (attempt === 2) await (began.resolve() ?? aborted(signal));
        checkpoint([...resumeFrom, new Date(attempt)]);
        throw new Error("not yet");
      },
    });
    const run = testQueue(redis).start(plan);
    await began.promise;
    run.task("a").pause();
    await until(() => run.task("a").state === "waiting");
    run.task("a").resume();
    expect((await run.done).results.a).toEqual([new Date(1), new Date(2), 2]);
  });

  test("lets only the bodies that have begun end, when it stops without aborting", async () => {
    const env = testQueue(redis);
    const end = gate();
    const body = vi.fn(({ signal }) => end.promise.then(() => signal.aborted));
    const tasks = { ...many(3, body), last: { cleanup: true, priority: -1, run: () => "clean" } };
    const run = env.start(createPlan({ tasks }));
    await until(() => body.mock.calls.length > 0);
    run.cancel("enough", { abort: false });
    await until(() => run.task("t2").state === "cancelled");
    expect(await env.queued()).toBe(1);
    end.resolve();
    expect((await run.done).results).toEqual({ t0: false, last: "clean" });
    expect(body).toHaveBeenCalledOnce();
  });

  test("refuses a checkpoint that cannot be sent", async () => {
    const run = testQueue(redis).start(createPlan().task("a", (it) => it.checkpoint(() => {})));
    expect((await run.done).errors.a).toEqual(error("invalid-save", /^The checkpoint of task "a"/));
  });

  describe("that is taken over", () => {
    async function settledRun() {
      const env = testQueue(redis);
      let calls = 0;
      const body = ({ input }) => [input, ++calls];
      const plan = createPlan({ live: true }).task("a", body);
      env.worker(plan);
      const start = () => plan.start({ input: "x", executor: env.executor({ runId: "r" }) });
      const first = start();
      await first.settled();
      return { first, start };
    }

    test("uses the earlier result until the task is rerun", async () => {
      const second = (await settledRun()).start();
      expect((await second.settled()).results.a).toEqual(["x", 1]);
      second.task("a").rerun();
      expect((await second.settled()).results.a).toEqual(["x", 2]);
    });

    test("does not use it for a rerun that comes before the log is read", async () => {
      const second = (await settledRun()).start();
      second.flush();
      second.task("a").rerun();
      expect((await second.settled()).results.a).toEqual(["x", 2]);
    });

    test("uses no result from before a rerun, although that had not started", async () => {
      const { first, start } = await settledRun();
      first.task("a").rerun();
      first.task("a").pause();
      await until(async () => {
        const logs = await redis.client.keys("planchart:*:log");
        const lines = await Promise.all(logs.map((log) => redis.client.xrange(log, "-", "+")));
        return String(lines).includes('"outdated"');
      });
      expect((await start().settled()).results.a).toEqual(["x", 2]);
    });

    test("uses no result that is of another input", async () => {
      const { first, start } = await settledRun();
      first.update("y");
      await first.settled();
      expect((await start().settled()).results.a).toEqual(["x", 3]);
    });
  });
});
