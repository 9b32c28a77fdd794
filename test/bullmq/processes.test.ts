import fc from "fast-check";
import { parse, stringify } from "planchart/persist";
import { describe, expect, test } from "vitest";
import { settings, TIMEOUT } from "../random/settings.js";
import { trackCurrentTest } from "../support/concurrent.js";
import { plans } from "./plans.js";
import {
  compileChildProcess,
  gate,
  noRedis,
  ownRedis,
  sharedRedis,
  testQueue,
  until,
  untilExplained,
} from "./test-queue.js";

// It never looks for stalled jobs, so that on a slow machine it cannot take its own for one.
const SHORT_LOCK = { lockDuration: 1500, stalledInterval: 600_000, concurrency: 2 };

const picks = fc.array(fc.nat(9), { maxLength: 3 });
const rarely = fc.constantFrom(false, false, false, false, true);
const task = fc.record({
  ...{ needs: picks, after: picks, reads: picks, lazy: rarely, skipped: rarely },
  streams: fc.boolean(),
  optional: fc.boolean(),
  events: fc.nat(3),
  failures: fc.constantFrom(0, 0, 0, 1, 2),
  retry: fc.nat(2),
  priority: fc.integer({ min: -2, max: 2 }),
  value: fc.anything({ maxDepth: 1, withBigInt: true, withDate: true, withMap: true }),
});
const scripts = fc.record({
  concurrency: fc.constantFrom(1, 2, Infinity),
  tasks: fc.array(task, { minLength: 2, maxLength: 10, size: "max" }),
});

/** A report without its times, and without which of two failed needs was the first to fail. */
const withoutTimes = ({ status, results, errors, tasks }) => ({
  ...{ status, results },
  errors: Object.entries(errors).map(([name, error]) => [name, error.name, error.message]),
  tasks: Object.values(tasks).map(({ state, attempts, progress }) => [state, attempts, progress]),
});

const count = (received, text) => received.filter((it) => it === text).length;

describe.skipIf(noRedis)("with processes of their own", () => {
  trackCurrentTest();
  const redis = sharedRedis();
  compileChildProcess();

  test.concurrent("random plans give the same report on two workers", {
    timeout: TIMEOUT,
  }, async () => {
    const env = testQueue(redis);
    const workers = [env.process(), env.process()];
    const executor = env.executor();
    let rounds = 0;
    const isAlike = async (script) => {
      rounds++;
      for (const { send } of workers) send("work", "random", {}, { script: stringify(script) });
      await until(() => workers.every(({ received }) => count(received, "ready") === rounds));
      const plan = plans.random(undefined, script);
      const input = new Set([rounds]);
      const remote = await plan.start({ input, executor }).done;
      expect(withoutTimes(remote)).toEqual(withoutTimes(await plan.start({ input }).done));
    };
    await fc.assert(fc.asyncProperty(scripts, isAlike), settings(30));
  });

  test.concurrent("a diamond's top runs once, and every process ends once it has closed", async () => {
    const env = testQueue(redis);
    const all = [env.process(), env.process(), env.process()];
    const [coordinator, ...workers] = all;
    for (const { send } of workers) send("work", "diamond");
    coordinator.send("coordinate", "diamond");
    await until(() => coordinator.received.includes("done"));
    await until(() => workers.every(({ received }) => received.includes("ready")));
    const { tasks } = parse(coordinator.received.at(-2).save);
    expect(tasks.at(-1).outcome.value).toEqual({ b: "ab", c: "ac", d: "ad" });
    for (const { send } of all) send("close");
    for (const { exit } of all) expect(await exit).toEqual([0, null]);
    expect(workers.reduce((sum, { received }) => sum + count(received, "a"), 0)).toBe(1);
  });

  test.concurrent("a process ends once it has closed, also with Redis gone", async () => {
    const own = await ownRedis();
    const env = testQueue(own);
    const [worker, coordinator] = [env.process(), env.process()];
    worker.send("work", "pair", { queue: "another" });
    coordinator.send("coordinate", "pair");
    await until(async () => worker.received.includes("ready") && (await env.queued()));
    await own.kill();
    for (const { send } of [worker, coordinator]) send("close");
    expect([await worker.exit, await coordinator.exit].flat()).toEqual([0, null, 0, null]);
  });

  test.concurrent.each([
    [
      "is made up for, as the same attempt",
      3,
      undefined,
      { results: { count: 1, list: [1, 2, 3] } },
    ],
    ["fails the attempt beyond `maxCrashes`", 0, "count", { errors: { count: { code: "limit" } } }],
  ])("a worker that is killed mid-task %s", async (_, maxCrashes, tasks, expected) => {
    const env = testQueue(redis);
    const worker = env.process();
    worker.send("work", "relay", SHORT_LOCK, { hangsAt: "count" });
    const plan = plans.relay(() => {});
    const run = plan.start({ executor: env.executor({ tasks }) });
    const numbers = [];
    run.subscribe("numbers", (number) => numbers.push(number));
    await until(() => numbers.length === 2);
    await worker.kill();
    await untilExplained(run, "count", "its own has stopped answering");
    await redis.client.del(`bull:${env.shared.queue}:stalled-check`);
    env.worker(plan, { stalledInterval: 200, maxCrashes, concurrency: 2 });
    expect(await run.done).toMatchObject(expected);
  });

  test.concurrent("a checkpoint survives a killed worker, and each event arrives once", async () => {
    const env = testQueue(redis);
    const worker = env.process();
    worker.send("work", "steps", SHORT_LOCK, { hangsAt: "step 3" });
    const plan = plans.steps(() => {});
    const run = plan.start({ executor: env.executor() });
    const ticks = [];
    run.subscribe("ticks", (tick) => ticks.push(tick));
    await until(() => ticks.length === 3);
    await worker.kill();
    await redis.client.del(`bull:${env.shared.queue}:stalled-check`);
    env.worker(plan, { stalledInterval: 200 });
    expect((await run.done).results).toEqual({ steps: 2 });
    expect(ticks).toEqual(["tick 1", "tick 2", "tick 3", "tick 4"]);
  });

  test.concurrent.each([
    ["no save", undefined],
    ["an early save", "saved"],
    ["a late save", "unsaved"],
  ])("a coordinator that is killed goes on from %s, and no job runs again", async (_, savedAt) => {
    const env = testQueue(redis);
    const calls = [];
    const gates = { "flaky 3": gate(), active: gate() };
    const plan = plans.resumable(async (text) => calls.push(text) && gates[text]?.promise);
    env.worker(plan, { concurrency: 8 });
    const coordinator = env.process();
    coordinator.send("coordinate", "resumable", { runId: "r" });
    const received = (name) =>
      coordinator.received.find((it) => it.name === name && it.state === "done");
    await until(() => received("unsaved") && calls.includes("read 5"));
    await coordinator.kill();
    gates["flaky 3"].resolve();
    await until(async () => (await redis.client.llen(`bull:${env.shared.queue}:active`)) === 2);

    const restore = savedAt && parse(received(savedAt).save);
    const run = plan.start({ restore, executor: env.executor({ runId: "r" }) });
    expect(await run.task("flaky").result()).toBe(3);
    gates.active.resolve();
    expect((await run.done).results).toMatchObject({
      unsaved: new Date(1),
      reader: ["a1", "f1", "f2", "f3", "u1", "u2"],
    });
    expect(calls).toEqual([...new Set(calls)]);
    await until(async () => (await env.runKeys()).length === 0);
  });

  test.concurrent("a run that has ended is not taken over, even if its process exited at once", async () => {
    const env = testQueue(redis);
    const calls = [];
    const plan = plans.pair((text) => calls.push(text));
    env.worker(plan);
    const coordinator = env.process();
    coordinator.send("run and exit", "pair", { runId: "r" });
    expect(await coordinator.exit).toEqual([0, null]);
    await plan.run({ executor: env.executor({ runId: "r" }) });
    expect(calls).toEqual(["first", "second", "first", "second"]);
  });

  test.concurrent("a resumed coordinator finds a job that is still queued", async () => {
    const env = testQueue(redis);
    const coordinator = env.process();
    coordinator.send("coordinate", "pair", { runId: "r" });
    await until(async () => (await env.queued()) && coordinator.received.length > 0);
    await coordinator.kill();
    const calls = [];
    const plan = plans.pair((text) => calls.push(text));
    const restore = parse(coordinator.received[0].save);
    const run = plan.start({ restore, executor: env.executor({ runId: "r" }) });
    await untilExplained(run, "first", "no worker serves");
    env.worker(plan);
    expect([(await run.done).status, calls]).toEqual(["done", ["first", "second"]]);
  });

  test.concurrent("the keys of a coordinator that never returns expire, and its jobs are dropped", async () => {
    const env = testQueue(redis);
    const coordinator = env.process();
    coordinator.send("coordinate", "pair", { runId: "r", expiry: 600_000 });
    await until(env.queued);
    await coordinator.kill();
    const keys = await env.runKeys();
    expect(keys).toHaveLength(4);
    for (const key of keys) {
      expect(await redis.client.pttl(key)).toSatisfy((ms) => ms > 0 && ms <= 600_000);
      await redis.client.del(key);
    }
    const calls = [];
    env.worker(plans.pair((text) => calls.push(text)));
    await until(async () => (await env.jobKeys()).length === 0);
    expect(calls).toEqual([]);
  });
});
