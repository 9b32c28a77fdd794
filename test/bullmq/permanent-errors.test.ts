import { readFileSync } from "node:fs";
import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { trackCurrentTest } from "../support/concurrent.js";
import {
  error,
  gate,
  noRedis,
  ownRedis,
  sharedRedis,
  testQueue,
  until,
  untilExplained,
} from "./test-queue.js";

const plan = createPlan().task("a", { retry: Infinity, run: () => 1 });

describe.skipIf(noRedis)("an error that no retry can mend", () => {
  trackCurrentTest();
  const redis = sharedRedis();
  let users = 0;

  async function user(...rules) {
    const username = `user${++users}`;
    await redis.client.acl("SETUSER", username, "on", ">secret", ...rules);
    return { ...redis.connection, username, password: "secret", enableReadyCheck: false };
  }

  /** Both sides fail by name, although `connectTimeout` would outlast the test. */
  async function expectRefusal(env, options, words) {
    const given = { ...options, connectTimeout: 600_000 };
    const onError = vi.fn();
    const worker = env.worker(plan, { ...given, onError });
    const { errors } = await plan.start({ executor: env.executor(given) }).done;
    expect(errors.a).toEqual(error("closed", words));
    expect(errors.a.message).not.toMatch("secret");
    await expect(worker.ready).rejects.toEqual(error("closed", words));
    expect(onError).toHaveBeenCalledOnce();
  }

  test.concurrent.each([
    ["no BullMQ keys", () => user("~planchart:*", "+@all"), /NOPERM/],
    ["no keys of planchart", () => user("~bull:*", "+@all"), /NOPERM/],
    ["no scripts", () => user("~*", "+@all", "-@scripting"), /NOPERM/],
    ["no XREAD", () => user("~*", "+@all", "-xread"), /NOPERM.*xread/],
    ["no TIME in scripts", () => user("~*", "+@all", "-time"), /NOPERM/],
    ["a wrong password", async () => ({ ...(await user()), password: "secrets" }), /WRONGPASS/],
    ["a database that is not there", () => ({ ...redis.connection, db: 99 }), /DB index/],
  ])("fails at once for %s", async (_, connection, words) => {
    await expectRefusal(testQueue(redis), { connection: await connection() }, words);
  });

  test.concurrent("fails at once for a missing password", async () => {
    const own = await ownRedis();
    await own.client.config("SET", "requirepass", "secret");
    await expectRefusal(testQueue(own), {}, /NOAUTH/);
  });

  test.concurrent("fails at once on a node of a Cluster", async () => {
    // The port of the Cluster's bus would be 10,000 above the server's, which may not exist.
    const spare = await ownRedis();
    await spare.kill();
    const flags = ["--cluster-enabled", "yes", "--cluster-port", String(spare.connection.port)];
    const node = await ownRedis({ flags });
    await expectRefusal(testQueue(node), {}, /Redis Cluster is not supported/);
  });

  test.concurrent("fails at once for a key of the wrong type, and both sides recover when it is gone", async () => {
    const env = testQueue(redis);
    const key = `bull:${env.shared.queue}:prioritized`;
    await redis.client.set(key, "text");
    const worker = env.worker(plan, { onError() {} });
    const executor = env.executor();
    expect((await plan.start({ executor }).done).errors.a).toEqual(error("closed", /WRONGTYPE/));
    await expect(worker.ready).rejects.toEqual(error("closed", /WRONGTYPE/));
    await redis.client.del(key);
    expect(await plan.run({ executor })).toEqual({ a: 1 });
  });

  test.concurrent("that meets only the worker reaches the run through the job", async () => {
    const env = testQueue(redis);
    const keys = ["~bull:*", "~planchart:*:workers", "~planchart:*:inbox:*"];
    const worker = { connection: await user(...keys, "+@all"), onError() {} };
    const run = env.start(createPlan({ tasks: { a: () => 1 } }), { worker });
    expect((await run.done).errors.a).toEqual(error("closed", /"a" .* failed in BullMQ.*NOPERM/));
  });

  test.concurrent("fails a run that is under way, when its rights are taken", async () => {
    const env = testQueue(redis);
    const connection = await user("~*", "+@all");
    const run = plan.start({ executor: env.executor({ connection }) });
    await until(env.queued);
    await redis.client.acl("SETUSER", connection.username, "resetkeys");
    expect((await run.done).errors.a).toEqual(error("closed", /NOPERM/));
  });

  test.concurrent("is not what a replica gives: the run waits for it to be a master", async () => {
    const [master, replica] = [await ownRedis(), await ownRedis()];
    await replica.client.replicaof(master.connection.host, master.connection.port);
    const env = testQueue(replica);
    const run = env.start(plan, { worker: { onError() {} } });
    await untilExplained(run, "a", "READONLY");
    await replica.client.replicaof("NO", "ONE");
    expect((await run.done).results).toEqual({ a: 1 });
  });

  // It runs alone, because the server has one log of refusals.
  test("does not arise for a user with just the rights that the docs give", async () => {
    const docs = readFileSync("docs/workers.md", "utf8");
    const rules = /^ACL SETUSER \S+ on >\S+([^`]*)/m.exec(docs)[1].trim().split(/\s+/);
    await redis.client.acl("LOG", "RESET");
    const env = testQueue({ ...redis, connection: await user(...rules) });
    const began = gate();
    const full = createPlan({ onFailure: "continue", grace: 0, topics: { go: { external: true } } })
      .task("source", { out: { e: "events" }, run: ({ publish }) => publish("e", 1) })
      .task("reader", { in: "events", priority: 1, run: ({ get }) => get("events") })
      .task("endless", { after: "reader", run: () => new Promise(() => began.resolve()) })
      // It joins once "endless" is at work: the other worker could let it overtake until then.
      .task("removed", { after: "go", run: () => 2 });
    const controls = await env.controls();
    await Promise.all([controls.setGlobalConcurrency(1), controls.setGlobalRateLimit(1000, 1000)]);
    const workers = [createPlan(), full].map((it) => env.worker(it, { stalledInterval: 50 }));
    await Promise.all(workers.map(({ ready }) => ready));
    const run = full.start({ executor: env.executor({ runId: "r" }) });
    await began.promise;
    run.publish("go", 1);
    await until(env.queued);
    await controls.drain(true);
    await until(env.queued);
    run.task("endless").cancel();
    expect((await run.done).results).toMatchObject({ reader: 1, removed: 2 });
    await until(async () => (await env.runKeys()).length === 0);
    expect(await redis.client.acl("LOG")).toEqual([]);
  });
});
