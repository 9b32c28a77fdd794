import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { currentTest, trackCurrentTest } from "../support/concurrent.js";
import { collect } from "../support/harness.js";
import { plans } from "./plans.js";
import { gate, noRedis, ownRedis, testQueue, until, untilExplained } from "./test-queue.js";

/** Stands before a server, and cuts a connection in place of every `nth` reply that it passes on. */
async function startFlakyProxy(target, nth) {
  const proxy = { cuts: 0, isArmed: false };
  let replies = 0;
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ ...target, noDelay: true });
    const cut = () => [client, upstream].map((socket) => socket.destroy());
    for (const socket of [client, upstream]) socket.on("error", cut).on("close", cut);
    client.pipe(upstream);
    upstream.on("data", (data) => {
      if (proxy.isArmed && ++replies % nth === 0) proxy.cuts += cut().length / 2;
      else client.write(data);
    });
  }).listen(0, target.host);
  await once(server, "listening");
  currentTest().onTestFinished(() => void server.close());
  return Object.assign(proxy, { connection: { ...target, port: server.address().port } });
}

describe.skipIf(noRedis)("when Redis", () => {
  trackCurrentTest();

  test.concurrent("restarts from its append-only file, the run says so, and loses nothing", async () => {
    const redis = await ownRedis({ durable: true });
    const end = gate();
    const record = vi.fn(() => end.promise);
    const onError = vi.fn();
    const run = testQueue(redis).start(plans.relay(record), {
      worker: { concurrency: 2, onError },
    });
    const numbers = [];
    run.subscribe("numbers", (number) => numbers.push(number));
    await until(() => numbers.length === 2);
    await redis.kill();
    await untilExplained(run, "count", "the connection to Redis");
    expect(run.explain("count").waitingFor).toEqual([{ kind: "worker", name: "count" }]);
    end.resolve();
    await until(() => onError.mock.calls.length > 0);
    await redis.revive();
    expect((await run.done).results).toEqual({ count: 1, list: [1, 2, 3] });
    expect([numbers, record.mock.calls.length]).toEqual([[1, 2, 3], 1]);
  });

  test.concurrent("has let a lock run out, the worker that still has the body does not call it again", async () => {
    const redis = await ownRedis();
    const env = testQueue(redis);
    const end = gate();
    const body = vi.fn(() => end.promise);
    const worker = { concurrency: 2, stalledInterval: 50 };
    const run = env.start(createPlan().task("a", body), { worker });
    await until(() => body.mock.calls.length > 0);
    const [lock] = await redis.client.keys("bull:*:lock");
    await redis.client.del(lock);
    await until(() => redis.client.exists(lock));
    end.resolve(1);
    expect([(await run.done).results, body.mock.calls.length]).toEqual([{ a: 1 }, 1]);
    await until(async () => (await env.jobKeys()).length === 0);
  });

  test.concurrent("restarts empty, the run fails and says why", async () => {
    const redis = await ownRedis();
    const env = testQueue(redis);
    const run = createPlan({ tasks: { a: () => 1 } }).start({ executor: env.executor() });
    await until(env.queued);
    await redis.kill();
    await redis.revive();
    expect((await run.done).errors.a.message).toMatch(/lost its jobs: Redis at .* has lost data/);
  });

  test.concurrent("refuses writes, the run says so, and goes on afterwards", async () => {
    const redis = await ownRedis();
    const env = testQueue(redis);
    await redis.client.config("SET", "maxmemory", "1");
    const plan = createPlan().task("a", () => 1);
    const run = plan.start({ executor: env.executor() });
    await untilExplained(run, "a", "OOM");
    await redis.client.config("SET", "maxmemory", "0");
    env.worker(plan);
    expect((await run.done).results).toEqual({ a: 1 });
  });

  test.concurrent("drops connections before it replies, nothing is lost or delivered twice", async () => {
    const redis = await ownRedis();
    const proxy = await startFlakyProxy(redis.connection, 23);
    const numbers = Array.from({ length: 60 }, (_, at) => at);
    let calls = 0;
    const plan = createPlan()
      .task("count", {
        out: { n: "numbers" },
        in: "echoes",
        async run({ publish, stream }) {
          proxy.isArmed = ++calls === 2;
          const echoes = stream("echoes");
          for (const number of numbers) {
            publish("n", number);
            await echoes.next();
          }
        },
      })
      .task("echo", {
        in: "numbers",
        out: { e: "echoes" },
        async run({ publish, stream }) {
          proxy.isArmed = ++calls === 2;
          for await (const number of stream("numbers")) publish("e", number);
        },
      })
      .task("list", { in: "echoes", run: ({ stream }) => collect(stream("echoes")) });
    const run = testQueue(proxy).start(plan, {
      executor: { tasks: ["count", "echo"] },
      worker: { concurrency: 2, onError: () => {} },
    });
    expect([(await run.done).results.list, calls]).toEqual([numbers, 2]);
    proxy.isArmed = false;
    expect(proxy.cuts).toBeGreaterThan(10);
  });

  // It runs alone, because no other server may take its port, or delay its refusal.
  test("is not there, remote tasks and a worker's `ready` fail with its address", async () => {
    const redis = await ownRedis();
    await redis.kill();
    const env = testQueue(redis);
    const options = {
      connectTimeout: 300,
      connection: { ...redis.connection, password: "secret" },
    };
    const plan = createPlan().task("a", { retry: Infinity, run: () => 1 });
    const onError = vi.fn();
    const run = env.start(plan, { executor: options });
    const worker = env.worker(plan, { ...options, onError });
    const address = `Redis at 127.0.0.1:${redis.connection.port}`;
    run.flush();
    expect(run.explain("a").text).toBe(`"a" waits for the connection to ${address}.`);
    const refusal = `connect ECONNREFUSED 127.0.0.1:${redis.connection.port}`;
    const message = `${address} (${refusal}) could not be reached within 300 ms.`;
    expect((await run.done).errors.a).toMatchObject({ code: "closed", message });
    await expect(worker.ready).rejects.toMatchObject({ code: "closed", message });
    expect(onError).toHaveBeenCalledOnce();
  });
});
