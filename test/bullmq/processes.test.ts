import fc from "fast-check";
import { parse, stringify } from "planchart/persist";
import { describe, expect, test } from "vitest";
import { settings, TIMEOUT } from "../random/settings.js";
import { plans } from "./plans.js";
import { explains, gate, noRedis, ownRedis, sharedRedis, siteOn, until } from "./site.js";

// It never looks for stalled jobs, so that on a slow machine it cannot take its own for one.
const DOOMED = { lockDuration: 1500, stalledInterval: 600_000, concurrency: 2 };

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
const timeless = ({ status, results, errors, tasks }) => ({
  ...{ status, results },
  errors: Object.entries(errors).map(([name, error]) => [name, error.name, error.message]),
  tasks: Object.values(tasks).map(({ state, attempts, progress }) => [state, attempts, progress]),
});

const count = (heard, text) => heard.filter((it) => it === text).length;

describe.skipIf(noRedis)("with processes of their own", () => {
  const redis = sharedRedis();

  test("random plans give the same report on two workers", { timeout: TIMEOUT }, async () => {
    const site = siteOn(redis);
    const workers = [site.process(), site.process()];
    const executor = site.executor();
    let rounds = 0;
    const isAlike = async (script) => {
      rounds++;
      for (const { tell } of workers) tell("work", "random", {}, { script: stringify(script) });
      await until(() => workers.every(({ heard }) => count(heard, "ready") === rounds));
      const plan = plans.random(undefined, script);
      const input = new Set([rounds]);
      const remote = await plan.start({ input, executor }).done;
      expect(timeless(remote)).toEqual(timeless(await plan.start({ input }).done));
    };
    await fc.assert(fc.asyncProperty(scripts, isAlike), settings(30));
  });

  test("a diamond's top runs once, and every process ends once it has closed", async () => {
    const site = siteOn(redis);
    const all = [site.process(), site.process(), site.process()];
    const [coordinator, ...workers] = all;
    for (const { tell } of workers) tell("work", "diamond");
    coordinator.tell("coordinate", "diamond");
    await until(() => coordinator.heard.includes("done"));
    await until(() => workers.every(({ heard }) => heard.includes("ready")));
    const { tasks } = parse(coordinator.heard.at(-2).save);
    expect(tasks.at(-1).outcome.value).toEqual({ b: "ab", c: "ac", d: "ad" });
    for (const { tell } of all) tell("close");
    for (const { exit } of all) expect(await exit).toEqual([0, null]);
    expect(workers.reduce((sum, { heard }) => sum + count(heard, "a"), 0)).toBe(1);
  });

  test("a process ends once it has closed, also with Redis gone", async () => {
    const own = await ownRedis();
    const site = siteOn(own);
    const [worker, coordinator] = [site.process(), site.process()];
    worker.tell("work", "pair", { queue: "another" });
    coordinator.tell("coordinate", "pair");
    await until(async () => worker.heard.includes("ready") && (await site.queued()));
    await own.kill();
    for (const { tell } of [worker, coordinator]) tell("close");
    expect([await worker.exit, await coordinator.exit].flat()).toEqual([0, null, 0, null]);
  });

  test.each([
    [
      "is made up for, as the same attempt",
      3,
      undefined,
      { results: { count: 1, list: [1, 2, 3] } },
    ],
    ["fails the attempt beyond `maxCrashes`", 0, "count", { errors: { count: { code: "limit" } } }],
  ])("a worker that is killed mid-task %s", async (_, maxCrashes, tasks, expected) => {
    const site = siteOn(redis);
    const worker = site.process();
    worker.tell("work", "relay", DOOMED, { hangsAt: "count" });
    const plan = plans.relay(() => {});
    const run = plan.start({ executor: site.executor({ tasks }) });
    const numbers = [];
    run.subscribe("numbers", (number) => numbers.push(number));
    await until(() => numbers.length === 2);
    await worker.kill();
    await explains(run, "count", "its own has stopped answering");
    await redis.client.del(`bull:${site.shared.queue}:stalled-check`);
    site.worker(plan, { stalledInterval: 200, maxCrashes, concurrency: 2 });
    expect(await run.done).toMatchObject(expected);
  });

  test.each([
    ["no save", undefined],
    ["an early save", "saved"],
    ["a late save", "unsaved"],
  ])("a coordinator that is killed goes on from %s, and no job runs again", async (_, savedAt) => {
    const site = siteOn(redis);
    const calls = [];
    const gates = { "flaky 3": gate(), active: gate() };
    const plan = plans.resumable(async (text) => calls.push(text) && gates[text]?.promise);
    site.worker(plan, { concurrency: 8 });
    const coordinator = site.process();
    coordinator.tell("coordinate", "resumable", { runId: "r" });
    const heard = (name) => coordinator.heard.find((it) => it.name === name && it.state === "done");
    await until(() => heard("unsaved") && calls.includes("read 5"));
    await coordinator.kill();
    gates["flaky 3"].resolve();
    await until(async () => (await redis.client.llen(`bull:${site.shared.queue}:active`)) === 2);

    const restore = savedAt && parse(heard(savedAt).save);
    const run = plan.start({ restore, executor: site.executor({ runId: "r" }) });
    expect(await run.task("flaky").result()).toBe(3);
    gates.active.resolve();
    expect((await run.done).results).toMatchObject({
      unsaved: new Date(1),
      reader: ["a1", "f1", "f2", "f3", "u1", "u2"],
    });
    expect(calls).toEqual([...new Set(calls)]);
    await until(async () => (await site.runKeys()).length === 0);
  });

  test("a run that has ended is not taken over, even if its process exited at once", async () => {
    const site = siteOn(redis);
    const calls = [];
    const plan = plans.pair((text) => calls.push(text));
    site.worker(plan);
    const coordinator = site.process();
    coordinator.tell("run and exit", "pair", { runId: "r" });
    expect(await coordinator.exit).toEqual([0, null]);
    await plan.run({ executor: site.executor({ runId: "r" }) });
    expect(calls).toEqual(["first", "second", "first", "second"]);
  });

  test("a resumed coordinator finds a job that is still queued", async () => {
    const site = siteOn(redis);
    const coordinator = site.process();
    coordinator.tell("coordinate", "pair", { runId: "r" });
    await until(async () => (await site.queued()) && coordinator.heard.length > 0);
    await coordinator.kill();
    const calls = [];
    const plan = plans.pair((text) => calls.push(text));
    const restore = parse(coordinator.heard[0].save);
    const run = plan.start({ restore, executor: site.executor({ runId: "r" }) });
    await explains(run, "first", "no worker serves");
    site.worker(plan);
    expect([(await run.done).status, calls]).toEqual(["done", ["first", "second"]]);
  });

  test("the keys of a coordinator that never returns expire, and its jobs are dropped", async () => {
    const site = siteOn(redis);
    const coordinator = site.process();
    coordinator.tell("coordinate", "pair", { runId: "r", expiry: 600_000 });
    await until(site.queued);
    await coordinator.kill();
    const keys = await site.runKeys();
    expect(keys).toHaveLength(4);
    for (const key of keys) {
      expect(await redis.client.pttl(key)).toSatisfy((ms) => ms > 0 && ms <= 600_000);
      await redis.client.del(key);
    }
    const calls = [];
    site.worker(plans.pair((text) => calls.push(text)));
    await until(async () => (await site.jobKeys()).length === 0);
    expect(calls).toEqual([]);
  });
});
