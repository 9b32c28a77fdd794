import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { trackCurrentTest } from "../support/concurrent.js";
import {
  error,
  gate,
  many,
  noRedis,
  sharedRedis,
  testQueue,
  untilExplained,
} from "./test-queue.js";

describe.skipIf(noRedis)("with old and new workers on one queue", () => {
  trackCurrentTest();
  const redis = sharedRedis();
  const old = createPlan({ id: "shop" }).task("kept", () => 1);

  async function serve(env, ...plans) {
    const workers = plans.map((plan) => env.worker(plan));
    await Promise.all(workers.map(({ ready }) => ready));
    return workers;
  }

  test.concurrent.each([
    ["lack the task", old],
    ["link it otherwise", old.task("added", { after: "kept", run: () => "old" })],
    ["serve another plan", createPlan({ id: "bank" })],
  ])("a job passes the workers that %s", async (_, other) => {
    const env = testQueue(redis);
    const plan = old.task("added", () => "new");
    await serve(env, other, other, plan);
    const executor = env.executor();
    for (let round = 0; round < 10; round++) {
      expect(await plan.run({ executor })).toEqual({ kept: 1, added: "new" });
    }
  });

  test.concurrent("a burst of new tasks all reach the one worker whose `load` knows them", async () => {
    const env = testQueue(redis);
    const body = ({ name }) => name;
    const plan = createPlan({ open: true, load: () => body });
    await serve(env, createPlan(), plan);
    const run = plan.start({ executor: env.executor({ tasks: () => true }) });
    for (const name of Object.keys(many(100))) run.add(name, body);
    run.close();
    expect(Object.values((await run.done).results)).toEqual(Object.keys(many(100)));
  });

  /** The new worker is busy, and an old one has declined the task `added`. */
  async function busyNewWorker() {
    const env = testQueue(redis);
    const [began, end] = [gate(), gate()];
    const base = createPlan({ id: "shop", onFailure: "continue", grace: 0 })
      .task("busy", () => began.resolve() ?? end.promise)
      .task("local", () => began.promise)
      .task("kept", { needs: "local", priority: -1, run: () => 1 });
    const plan = base.task("added", { needs: "local", run: () => "new" });
    const [worker] = await serve(env, plan);
    const run = plan.start({ executor: env.executor({ tasks: (name) => name !== "local" }) });
    await began.promise;
    await serve(env, base);
    await untilExplained(run, "added", "a free worker that has this task");
    return { env, plan, run, worker, end };
  }

  test.concurrent("a job that waits for a busy worker says so, and holds up no other", async () => {
    const { run, end } = await busyNewWorker();
    expect(await run.task("kept").result()).toBe(1);
    end.resolve();
    expect((await run.done).results.added).toBe("new");
  });

  test.concurrent("it goes to a new worker that comes later", async () => {
    const { env, plan, run } = await busyNewWorker();
    env.worker(plan);
    expect(await run.task("added").result()).toBe("new");
  });

  test.concurrent("it fails by name when the last worker that has it leaves", async () => {
    const { run, worker, end } = await busyNewWorker();
    const closed = worker.close({ wait: 60_000 });
    end.resolve();
    await closed;
    expect((await run.done).errors).toEqual({ added: error("undeclared", /"added" is unknown/) });
  });
});
