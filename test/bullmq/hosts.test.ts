import { AsyncLocalStorage } from "node:async_hooks";
import { runInNewContext } from "node:vm";
import { Queue, setDefaultBackendFactory } from "bullmq";
import { createPlan } from "planchart";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { many, noRedis, ownRedis, sharedRedis, testQueue, until } from "./test-queue.js";

describe.skipIf(noRedis)("workers on real hosts", () => {
  const redis = sharedRedis();
  const reading = createPlan()
    .task("a", () => 1)
    .task("b", { in: "a", run: ({ get }) => get("a") });

  test.each([
    { replyMapping: "resp3", protocol: 3 },
    { protocol: 2 },
    { stringNumbers: true },
    { enableAutoPipelining: true },
    { db: 3 },
  ])("work with the options %j of ioredis", async (options) => {
    const env = testQueue({ ...redis, connection: { ...redis.connection, ...options } });
    expect((await env.start(reading).done).results).toEqual({ a: 1, b: 1 });
  });

  test("keep every key under a `prefix`, apart from the same queue under another", async () => {
    const own = await ownRedis();
    const env = testQueue(own);
    const planOf = (prefix) => createPlan({ open: true, tasks: many(5, () => prefix) });
    const runs = ["red", "blue"].map((prefix) =>
      env.start(planOf(prefix), { worker: { prefix }, executor: { prefix, runId: "r" } }),
    );
    await until(() => runs.every((run) => run.progress().done === 5));
    expect(runs.map((run) => run.report().results)).toEqual([many(5, "red"), many(5, "blue")]);
    const prefixes = (await own.client.keys("*")).map((key) => key.split(":")[0]);
    expect(new Set(prefixes)).toEqual(new Set(["red", "blue"]));
  });

  test("carry an error of another realm, also one over `maxPayload`", async () => {
    const foreign = (size) => () =>
      Promise.reject(
        runInNewContext(
          `Object.assign(new TypeError("no"), { code: 7, body: "x".repeat(${size}) })`,
        ),
      );
    const tasks = { small: foreign(1), large: foreign(100_000) };
    const plan = createPlan({ onFailure: "continue", tasks });
    const { errors } = await testQueue(redis).start(plan, { executor: { maxPayload: 50_000 } })
      .done;
    const expected = { name: "TypeError", message: "no", code: 7 };
    expect(errors).toMatchObject({ small: expected, large: expected });
  });

  test("carry what they can of an HTTP client's error, and of a thrown `Response`", async () => {
    const fields = { status: 404, request: new AbortController() };
    const plan = createPlan({ onFailure: "continue" })
      .task("error", () => Promise.reject(Object.assign(new Error("no", { cause: 1 }), fields)))
      .task("response", () => Promise.reject(new Response("", { status: 429 })));
    const { errors } = await testQueue(redis).start(plan).done;
    expect(errors).toMatchObject({ error: { status: 404, cause: 1 }, response: { status: 429 } });
  });

  test("refuse a BullMQ that is too old", () => {
    const { setGlobalRateLimit } = Queue.prototype;
    delete Queue.prototype.setGlobalRateLimit;
    onTestFinished(() => void Object.assign(Queue.prototype, { setGlobalRateLimit }));
    expect(() => testQueue(redis).executor()).toThrow("needs BullMQ 5.81 or later");
    expect(() => testQueue(redis).worker(reading)).toThrow("needs BullMQ 5.81 or later");
  });

  test("stay on Redis when the application has given BullMQ another default backend", async () => {
    const otherBackend = vi.fn();
    setDefaultBackendFactory(otherBackend);
    onTestFinished(() => setDefaultBackendFactory());
    expect((await testQueue(redis).start(reading).done).results).toEqual({ a: 1, b: 1 });
    expect(otherBackend).not.toHaveBeenCalled();
  });

  test("warn of a server that evicts keys", async () => {
    const own = await ownRedis();
    await own.client.config("SET", "maxmemory-policy", "allkeys-lru");
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await testQueue(own).worker(reading).ready;
    expect(warn.mock.calls).toEqual([[expect.stringContaining("allkeys-lru")]]);
  });

  test("call a body in the context of `createWorker`, whatever an earlier body entered", async () => {
    const env = testQueue(redis);
    const storage = new AsyncLocalStorage();
    const body = ({ name }) => {
      const found = storage.getStore();
      storage.enterWith(name);
      return found;
    };
    const plan = createPlan({ tasks: many(50, body) });
    storage.run("worker", () => env.worker(plan, { concurrency: 4 }));
    const results = await storage.run("caller", () => plan.run({ executor: env.executor() }));
    expect(results).toEqual(many(50, "worker"));
  });

  test("leave each run of a shared executor its own context", async () => {
    const env = testQueue(redis);
    const storage = new AsyncLocalStorage();
    const seen = [];
    const plan = createPlan()
      .task("remote", {
        retry: { times: 1, if: (tenant) => seen.push([tenant, storage.getStore()]) > 0 },
        run: ({ attempt, input }) => (attempt === 1 ? Promise.reject(input) : 1),
      })
      .task("local", { needs: "remote", run: () => storage.getStore() });
    env.worker(plan);
    const executor = env.executor({ tasks: "remote" });
    const runAs = (input) => storage.run(input, () => plan.run({ executor, input }));
    const results = await Promise.all(["a", "b"].map(runAs));
    expect(results.map(({ local }) => local)).toEqual(["a", "b"]);
    expect(seen.sort().join(" ")).toBe("a,a b,b");
  });
});
