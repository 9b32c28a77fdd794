import { Worker } from "bullmq";
import { createPlan } from "planchart";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { currentTest, trackCurrentTest } from "../support/concurrent.js";
import { collect } from "../support/harness.js";
import {
  aborted,
  error,
  gate,
  many,
  noRedis,
  ownRedis,
  sharedRedis,
  testQueue,
  until,
  untilExplained,
} from "./test-queue.js";

describe.skipIf(noRedis)("with BullMQ's own controls", () => {
  trackCurrentTest();
  const redis = sharedRedis();

  /** A run of two tasks whose jobs are in the queue, with no worker yet. */
  async function queuedRun(server = redis) {
    const env = testQueue(server);
    const body = vi.fn(({ attempt }) => attempt);
    const plan = createPlan({ tasks: many(2, body) });
    const run = plan.start({ executor: env.executor() });
    const controls = await env.controls();
    await until(async () => (await env.queued()) === 2);
    const key = (name) => `bull:${env.shared.queue}:${name}`;
    return { env, body, plan, run, controls, key, jobs: await controls.getPrioritized() };
  }

  /** Takes the first job as a worker of some other program would. */
  async function takeJob({ shared }) {
    const worker = new Worker(shared.queue, null, { connection: redis.client });
    currentTest().onTestFinished(() => worker.close(true));
    return worker.getNextJob("other");
  }

  test.concurrent.each([
    ["removed", ({ jobs }) => jobs[0].remove()],
    ["drained", ({ controls }) => controls.drain()],
    ["cleaned", ({ controls }) => controls.clean(0, 0, "prioritized")],
    ["obliterated", ({ controls }) => controls.obliterate()],
    ["left without its hash", ({ key, jobs }) => redis.client.del(key(jobs[0].id))],
    ["left out of every list", ({ key }) => redis.client.del(key("prioritized"))],
    ["given another priority", ({ jobs }) => jobs[0].changePriority({ priority: 0 })],
  ])("a queued job that is %s is called once, as the same attempt", async (_, tamper) => {
    const queued = await queuedRun();
    const { env, plan, run, body, key, jobs } = queued;
    await tamper(queued);
    await until(() => redis.client.exists(key(jobs[0].id)));
    env.worker(plan);
    expect([(await run.done).results, body.mock.calls.length]).toEqual([{ t0: 1, t1: 1 }, 2]);
  });

  test.concurrent("a job that is removed again and again fails its task by name", async () => {
    const { run, controls } = await queuedRun();
    await until(() => controls.drain().then(() => run.status === "failed"));
    expect(run.report().errors.t0).toEqual(error("closed", /"t0" .* was removed 4 times/));
  });

  test.concurrent.each([
    ["fails", (job) => job.moveToFailed(new Error("no"), "other"), /"t0" .* failed in BullMQ: no/],
    ["completes", (job) => job.moveToCompleted(1, "other", false), /"t0" .* completed in BullMQ/],
  ])("a job that another program %s fails its task by name", async (_, move, words) => {
    const { env, run } = await queuedRun();
    await move(await takeJob(env));
    expect((await run.done).errors.t0).toEqual(error("closed", words));
  });

  test.concurrent("a delayed job is explained, and runs once it is promoted", async () => {
    const { env, run, plan } = await queuedRun();
    const job = await takeJob(env);
    await job.moveToDelayed(Date.now() + 3_600_000, "other");
    env.worker(plan);
    await untilExplained(run, "t0", "delayed in BullMQ");
    await job.promote();
    expect((await run.done).status).toBe("done");
  });

  test.concurrent.each([":jobs", ":log"])(
    "a run that loses its %s key fails by name",
    async (suffix) => {
      const { env, run } = await queuedRun();
      await redis.client.del((await env.runKeys()).find((key) => key.endsWith(suffix)));
      expect((await run.done).errors.t0).toEqual(error("closed", /has lost data/));
    },
  );

  test.concurrent("a flush fails the run by name, and the next run works", async () => {
    const own = await ownRedis();
    const { env, run, plan } = await queuedRun(own);
    await Promise.all([own.client.flushall(), own.client.script("FLUSH")]);
    expect((await run.done).errors.t0).toEqual(error("closed", /has lost data/));
    expect((await env.start(plan).done).status).toBe("done");
  });

  test.concurrent("a body that is at work as the queue is obliterated gives its result", async () => {
    const env = testQueue(redis);
    const end = gate();
    const body = vi.fn(() => end.promise);
    const plan = createPlan({ tasks: { active: body, queued: () => 2 } });
    const run = env.start(plan);
    await until(async () => body.mock.calls.length > 0 && (await env.queued()) === 1);
    await (await env.controls()).obliterate({ force: true });
    await until(env.queued);
    end.resolve(1);
    expect((await run.done).results).toEqual({ active: 1, queued: 2 });
    expect(body).toHaveBeenCalledOnce();
  });

  test.concurrent("an active job that is moved back goes to another worker, and its first call aborts", async () => {
    const env = testQueue(redis);
    const reason = gate();
    const first = vi.fn(async ({ signal }) => reason.resolve(await aborted(signal)) ?? "cut short");
    const run = env.start(createPlan().task("a", first));
    await until(() => first.mock.calls.length > 0);
    const [job] = await (await env.controls()).getActive();
    await job.moveToWait(await redis.client.get(`bull:${env.shared.queue}:${job.id}:lock`));
    env.worker(createPlan().task("a", () => reason.promise.then(() => "whole")));
    expect((await run.done).results).toEqual({ a: "whole" });
    expect(await reason.promise).toEqual(error("cancelled", /gone to another worker/));
  });

  test.concurrent("a paused queue is explained, and starts nothing until it is resumed", async () => {
    const { env, run, plan, controls, body } = await queuedRun();
    await controls.pause();
    await env.worker(plan).ready;
    await untilExplained(run, "t0", "which is paused");
    expect(body).not.toHaveBeenCalled();
    await controls.resume();
    expect((await run.done).status).toBe("done");
  });

  test.concurrent("a global concurrency is kept and explained, and a body that reads does not count", async () => {
    const env = testQueue(redis);
    await (await env.controls()).setGlobalConcurrency(1);
    const go = gate();
    let [busy, peak] = [0, 0];
    const work = async (until) => {
      peak = Math.max(peak, ++busy);
      await Promise.all([until, redis.client.ping()]);
      busy--;
    };
    const reader = {
      in: "numbers",
      async run({ stream }) {
        const numbers = await collect(stream("numbers"));
        return work().then(() => numbers);
      },
    };
    const writer = {
      out: { n: "numbers" },
      run: ({ publish }) => work(go.promise).then(() => publish("n", 1)),
    };
    const plan = createPlan({
      tasks: { ...many(3, reader), writer, last: { priority: -1, run: () => work() } },
    });
    env.worker(plan, { concurrency: 4 });
    const run = env.start(plan, { worker: { concurrency: 4 } });
    await until(() => busy === 1);
    await untilExplained(run, "last", "the global concurrency");
    go.resolve();
    expect([(await run.done).results, peak]).toMatchObject([many(3, [1]), 1]);
    await until(async () => (await env.jobKeys()).length === 0);
  });

  // It runs alone, because it sets the clock of the whole process back.
  test("under a global rate limit the worker sleeps, whatever the wall clock does", async () => {
    const { env, run, plan, controls, body, key } = await queuedRun();
    await controls.setGlobalRateLimit(1, 3_600_000);
    env.worker(plan, { concurrency: 4 });
    // A worker that spins would never let this process get here.
    await untilExplained(run, "t1", "the global rate limit");
    expect(body).toHaveBeenCalledOnce();
    const now = vi.spyOn(Date, "now").mockReturnValue(Date.now() - 3_600_000);
    onTestFinished(() => now.mockRestore());
    await redis.client.del(key("limiter"));
    expect((await run.done).status).toBe("done");
  });
});
