import { createPlan } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { describe, expect, test, vi } from "vitest";
import { trackCurrentTest } from "../support/concurrent.js";
import { taskOutcomes } from "../support/harness.js";
import {
  aborted,
  gate,
  noRedis,
  sharedRedis,
  testQueue,
  until,
  untilExplained,
} from "./test-queue.js";

describe.skipIf(noRedis)("an executor's runs", () => {
  trackCurrentTest();
  const redis = sharedRedis();

  test.concurrent("100 of them, also at once, keep apart and leave nothing in Redis", async () => {
    const env = testQueue(redis);
    const plan = createPlan()
      .task("a", ({ input }) => input)
      .task("b", { in: "a", run: async ({ get }) => (await get("a")) * 2 });
    const worker = env.worker(plan, { concurrency: 8 });
    const executor = env.executor();
    const inputs = Array.from({ length: 25 }, (_, at) => at);
    for (let round = 0; round < 4; round++) {
      const results = await Promise.all(inputs.map((input) => plan.run({ input, executor })));
      expect(results).toEqual(inputs.map((a) => ({ a, b: a * 2 })));
      await until(async () => (await env.runKeys()).length + (await env.jobKeys()).length === 0);
    }
    await Promise.all([executor.close(), worker.close()]);
    expect(await redis.client.keys(`planchart:${env.shared.queue}:*`)).toEqual([]);
    expect((await redis.client.keys(`bull:${env.shared.queue}:*`)).length).toBeLessThan(8);
  });

  test.concurrent("a runId serves one run at a time, and one that has ended leaves no results", async () => {
    const env = testQueue(redis);
    let calls = 0;
    const plan = createPlan().task("a", () => ++calls);
    env.worker(plan);
    const executor = env.executor({ runId: "nightly" });
    const first = plan.start({ executor });
    const restore = first.save();
    expect(() => plan.start({ executor })).toThrow('that of "nightly" has not ended');
    await first.done;
    expect(await plan.run({ executor })).toEqual({ a: 2 });
    expect(await plan.run({ executor, restore })).toEqual({ a: 3 });
  });

  test.concurrent.each([
    ["input", (plan) => plan, "other"],
    ["task", (plan) => plan.task("c", { when: () => false, run: () => 0 }), undefined],
  ])("a run with another %s replaces an unfinished run of that runId", async (_, change, input) => {
    const env = testQueue(redis);
    const reason = gate();
    let calls = 0;
    const plan = createPlan()
      .task("a", () => ++calls)
      .task("b", {
        needs: "a",
        run: async ({ results, signal }) => {
          if (results.a === 1) reason.resolve(await aborted(signal));
          return results.a;
        },
      });
    const old = env.start(plan, { executor: { runId: "r" } });
    await until(() => old.task("b").state === "running" && !old.explain("b").waitingFor.length);
    const executor = env.executor({ runId: "r" });
    expect(await change(plan).run({ input, executor })).toEqual({ a: 2, b: 2 });
    expect(await reason.promise).toMatchObject({ code: "cancelled" });
    expect((await old.done).errors.b.message).toMatch(
      'another run has started with the `runId` "r"',
    );
  });

  test.concurrent("a restore takes over: it replays a timeout and a lazy read, and redoes what is stale", async () => {
    const env = testQueue(redis);
    const clock = createVirtualClock();
    const end = gate();
    const calls = [];
    let seeds = 0;
    const recorded = (body) => (context) => calls.push(context.name) && body(context);
    const plan = createPlan({ grace: 60_000 })
      .task("seed", () => ++seeds)
      .task("stale", { needs: "seed", run: recorded(({ results }) => results.seed) })
      .task("lazy", { lazy: true, run: recorded(() => "lazy") })
      .task("reader", { in: "lazy", run: recorded(({ get }) => get("lazy")) })
      .task("slow", {
        after: ["reader", "stale"],
        timeout: 10,
        retry: { times: 1, if: (error) => error.code === "timeout" },
        run: recorded(({ attempt, signal }) => (attempt === 1 ? aborted(signal) : end.promise)),
      });
    const options = { runId: "r", tasks: (name) => name !== "seed" };
    const old = env.start(plan, { clock, executor: options, worker: { concurrency: 4 } });
    const restore = old.save();
    await until(() => calls.includes("slow") && old.explain("slow").waitingFor.length === 0);
    await clock.advance(10);
    await until(() => calls.length === 5);

    const run = plan.start({ restore, clock, executor: env.executor(options) });
    expect((await old.done).errors.slow.code).toBe("closed");
    end.resolve("slow");
    const { results, tasks } = await run.done;
    expect(results).toEqual({ seed: 2, stale: 2, lazy: "lazy", reader: "lazy", slow: "slow" });
    expect(tasks.slow.attempts).toBe(2);
    expect(calls.sort()).toEqual(["lazy", "reader", "slow", "slow", "stale", "stale"]);
  });

  test.concurrent("closing the executor fails unfinished tasks for good, and aborts their bodies", async () => {
    const env = testQueue(redis);
    const reason = gate();
    const body = vi.fn(async ({ signal }) => reason.resolve(await aborted(signal)));
    const task = { retry: Infinity, run: body };
    const tasks = { active: task, queued: task, later: { ...task, after: "active" } };
    const plan = createPlan({ onFailure: "continue", tasks });
    env.worker(plan);
    const executor = env.executor();
    const run = plan.start({ executor });
    await until(() => body.mock.calls.length > 0);
    await executor.close();
    expect([await env.runKeys(), await env.queued()]).toEqual([[], 0]);
    const { errors } = await run.done;
    expect(Object.values(errors).map(({ code }) => code)).toEqual(["closed", "closed", "closed"]);
    expect((await reason.promise).code).toBe("cancelled");
    expect(() => plan.start({ executor })).toThrow("The executor is closed");
  });

  test.concurrent("a worker that closes finishes what it can, and hands back the rest", async () => {
    const env = testQueue(redis);
    const quick = gate();
    const calls = [];
    const bodies = (slow) =>
      createPlan()
        .task("quick", () => calls.push("quick") && quick.promise)
        .task("slow", (context) => calls.push("slow") && slow(context));
    const stuck = bodies(({ signal }) => aborted(signal));
    const worker = env.worker(stuck, { concurrency: 2 });
    const run = stuck.start({ executor: env.executor() });
    await until(() => calls.length === 2);
    const closed = worker.close({ wait: 50 });
    // The body ends in microtasks, and so before any timer.
    quick.resolve();
    await closed;
    await untilExplained(run, "slow", "no worker serves");
    expect(taskOutcomes(run.report())).toEqual({ quick: "done", slow: "running" });
    env.worker(bodies(({ attempt }) => attempt));
    expect((await run.done).results.slow).toBe(1);
  });
});
