import { fork } from "node:child_process";
import { once } from "node:events";
import { Queue } from "bullmq";
import { createExecutor, createWorker } from "planchart/bullmq";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { defer } from "../../src/run/deferred.js";
import { compilePrograms } from "../support/compile-programs.js";
import { currentTest } from "../support/concurrent.js";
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

export const untilExplained = (run, name, words) =>
  until(() => run.explain(name).text.includes(words));

export const many = (count, body) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`t${at}`, body]));

export const error = (code, words) =>
  expect.objectContaining({ code, message: expect.stringMatching(words) });

/** Resolves to the reason when a signal aborts. */
export const aborted = (signal) =>
  signal.aborted ? signal.reason : once(signal, "abort").then(() => signal.reason);

const CHILD = "test/bullmq/child-process.ts";
let programs;

/** Call it in a suite whose tests start processes. */
export function compileChildProcess() {
  beforeAll(async () => {
    programs = await compilePrograms([CHILD], { withPackages: true });
    return programs.remove;
  });
}

let queues = 0;

/** A queue of its own on a server, with workers and executors that end with the test. */
export function testQueue(redis, queue = `q${++queues}`) {
  const shared = { connection: redis.connection, queue, connectTimeout: 60_000 };
  const env = {
    shared,
    worker(plan, options = {}) {
      const worker = createWorker(plan, { ...shared, lockDuration: 60_000, ...options });
      currentTest().onTestFinished(() => worker.close({ wait: 0 }));
      return worker;
    },
    executor(options = {}) {
      const executor = createExecutor({ ...shared, ...options });
      currentTest().onTestFinished(() => executor.close());
      return executor;
    },
    /** BullMQ's own handle on the queue, as a dashboard has it. */
    async controls() {
      const controls = new Queue(queue, { connection: redis.client });
      currentTest().onTestFinished(() => controls.close());
      return controls.waitUntilReady().then(() => controls);
    },
    /** Starts a run with one worker in this process. */
    start(plan, { worker = {}, executor = {}, ...options } = {}) {
      env.worker(plan, worker);
      return plan.start({ ...options, executor: env.executor(executor) });
    },
    /** Starts `child-process.ts`. What it sends is kept in `received`. */
    process() {
      const child = fork(programs.pathOf(CHILD), { execArgv: [] });
      const received = [];
      const exit = once(child, "exit");
      const kill = () => child.kill("SIGKILL") && exit;
      child.on("message", (message) => received.push(message));
      currentTest().onTestFinished(kill);
      const send = (action, plan, options = {}, more = {}) =>
        child.send({ action, plan, options: { ...shared, ...options }, ...more });
      return { received, exit, kill, send };
    },
    runKeys: async () => (await redis.client.keys(`planchart:${queue}:[rn]*`)).sort(),
    jobKeys: () => redis.client.keys(`bull:${queue}:*-[0-9]*`),
    queued: () => redis.client.zcard(`bull:${queue}:prioritized`),
  };
  return env;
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
  currentTest().onTestFinished(() => redis.close());
  return redis;
}
