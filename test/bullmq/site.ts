import { fork } from "node:child_process";
import { once } from "node:events";
import { createExecutor, createWorker } from "planchart/bullmq";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { defer } from "../../src/run/deferred.js";
import { findProgram } from "../support/programs.js";
import { startRedis } from "../support/redis.js";

export const noRedis = !findProgram("redis");

export const gate = defer;

/** Waits until a check neither throws nor returns something falsy. */
export const until = (check) =>
  vi.waitFor(
    async () => {
      if (!(await check())) throw new Error(`Not yet: ${check}`);
    },
    { timeout: 90_000, interval: 10 },
  );

export const explains = (run, name, words) => until(() => run.explain(name).text.includes(words));

/** Resolves to the reason when a signal aborts. */
export const aborted = (signal) =>
  signal.aborted ? signal.reason : once(signal, "abort").then(() => signal.reason);

let queues = 0;

/** A queue of its own on a server, with workers and executors that end with the test. */
export function siteOn(redis, queue = `q${++queues}`) {
  const shared = { connection: redis.connection, queue, connectTimeout: 60_000 };
  const site = {
    shared,
    worker(plan, options = {}) {
      const worker = createWorker(plan, { ...shared, lockDuration: 60_000, ...options });
      onTestFinished(() => worker.close({ wait: 0 }));
      return worker;
    },
    executor(options = {}) {
      const executor = createExecutor({ ...shared, ...options });
      onTestFinished(() => executor.close());
      return executor;
    },
    /** Starts a run with one worker in this process. */
    start(plan, { worker = {}, executor = {}, ...options } = {}) {
      site.worker(plan, worker);
      return plan.start({ ...options, executor: site.executor(executor) });
    },
    /** Starts `process.ts`. What it sends is kept in `heard`. */
    process() {
      const child = fork("test/bullmq/process.ts", { execArgv: ["--import", "tsx"] });
      const heard = [];
      const exit = once(child, "exit");
      const kill = () => child.kill("SIGKILL") && exit;
      child.on("message", (message) => heard.push(message));
      onTestFinished(kill);
      const tell = (act, plan, options = {}, more = {}) =>
        child.send({ act, plan, options: { ...shared, ...options }, ...more });
      return { heard, exit, kill, tell };
    },
    runKeys: async () => (await redis.client.keys(`planchart:${queue}:[rn]*`)).sort(),
    jobKeys: () => redis.client.keys(`bull:${queue}:*-[0-9]*`),
    queued: () => redis.client.zcard(`bull:${queue}:prioritized`),
  };
  return site;
}

/** One server for all the tests of a suite. */
export function sharedRedis() {
  const redis = {};
  beforeAll(async () => void Object.assign(redis, await startRedis()));
  afterAll(() => redis.close());
  return redis;
}

export async function ownRedis(options) {
  const redis = await startRedis(options);
  onTestFinished(() => redis.close());
  return redis;
}
