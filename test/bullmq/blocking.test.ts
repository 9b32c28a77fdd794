import { stringify } from "planchart/persist";
import { describe, expect, test } from "vitest";
import { trackCurrentTest } from "../support/concurrent.js";
import { plans } from "./plans.js";
import { compileChildProcess, noRedis, sharedRedis, testQueue, until } from "./test-queue.js";

describe.skipIf(noRedis)("bodies that block their thread", () => {
  trackCurrentTest();
  const redis = sharedRedis();
  compileChildProcess();

  async function runOnTwoWorkers(script, options) {
    const env = testQueue(redis);
    const workers = [env.process(), env.process()];
    for (const { send } of workers) {
      send("work", "blocking", { stalledInterval: 100, ...options }, { script: stringify(script) });
    }
    await until(() => workers.every(({ received }) => received.includes("ready")));
    const run = plans.blocking(undefined, script).start({ executor: env.executor() });
    const events = [];
    run.subscribe("events", (event) => events.push(event));
    const report = await run.done;
    const calls = () => workers.flatMap(({ received }) => received.filter((it) => it !== "ready"));
    await until(() => calls().length >= script.count);
    return { report, events, calls: calls() };
  }

  test.concurrent.each([
    ["at once", undefined],
    ["after an await", "before"],
  ])("are called once each, although together they outlast the lock: %s", async (_, waits) => {
    const script = { count: 20, ms: 300, waits };
    const { report, calls } = await runOnTwoWorkers(script, {
      concurrency: 16,
      lockDuration: 2400,
    });
    expect([report.status, calls.length]).toEqual(["done", 20]);
  });

  test.concurrent.each([
    ["returns at once", {}],
    ["goes on after an await", { waits: "after" }],
    ["heeds its signal", { waits: "after", takesSignal: true }],
  ])("one that outlasts the lock and %s is done, and each event arrives once", async (_, more) => {
    const script = { count: 1, ms: 1200, ...more };
    const { report, events } = await runOnTwoWorkers(script, { lockDuration: 700 });
    expect([report.results, events]).toEqual([{ t0: "t0" }, ["t0 began", "t0 ended"]]);
  });
});
