import { Queue } from "bullmq";
import { createPlan } from "planchart";
import { createExecutor, createWorker } from "planchart/bullmq";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/harness.js";
import { error, gate, noRedis, sharedRedis, testQueue } from "./test-queue.js";

describe.skipIf(noRedis)("what cannot work remotely", () => {
  const redis = sharedRedis();

  test.each([
    ["invalid-save", { a: [() => {}] }, /a function at .*a\[0\]/],
    ["limit", "x".repeat(3000), /at 30\d\d bytes it is over the `maxPayload` of 2000/],
  ])("a value is refused with %s, whichever way it goes", async (code, bad, why) => {
    const env = testQueue(redis);
    const plan = createPlan({ onFailure: "continue" })
      .task("local", () => bad)
      .task("needs", { needs: "local", run: () => 1 })
      .task("reads", { in: "local", run: ({ get }) => get("local") })
      .task("returns", () => bad)
      .task("publishes", { out: { e: "news" }, run: ({ publish }) => publish("e", bad) })
      .task("throws", () => Promise.reject(bad));
    env.worker(plan);
    const executor = env.executor({ maxPayload: 2000, tasks: (name) => name !== "local" });
    const { errors } = await plan.start({ executor }).done;
    expect(errors).toEqual({
      needs: error(code, /^The `results` for task "needs"/),
      reads: error(code, /^What task "reads" reads from "local"/),
      returns: error(code, /^The result of task "returns"/),
      publishes: error(code, /^What task "publishes" publishes to "news"/),
      throws: error(code, /^What task "throws" threw/),
    });
    for (const { message } of Object.values(errors)) expect(message).toMatch(why);
    const report = await plan.start({ executor, input: bad }).done;
    expect(report.errors.returns).toEqual(error(code, /^The run's input/));
  });

  test("an error that cannot be carried whole keeps its name, message and code", async () => {
    const thrown = Object.assign(new TypeError("refused"), { code: 502, socket: () => {} });
    const run = testQueue(redis).start(createPlan().task("a", () => Promise.reject(thrown)));
    const { name, message, code, stack } = (await run.done).errors.a;
    expect([name, message, code, stack]).toEqual(["TypeError", "refused", 502, thrown.stack]);
  });

  test("`add` throws", async () => {
    const run = testQueue(redis).start(createPlan().task("a", ({ add }) => add(() => 1)));
    expect((await run.done).errors.a).toEqual(
      error("invalid-plan", /"a" cannot `add` on a worker/),
    );
  });

  test("a task that the worker lacks, or has otherwise, fails by name", async () => {
    const env = testQueue(redis);
    const run = () => 1;
    const tasks = { same: run, changed: run, nested: run };
    env.worker(createPlan({ id: "shop", tasks: { ...tasks, nested: createPlan() } }));
    const newer = { ...tasks, changed: { needs: "same", run }, fresh: run };
    const executor = env.executor();
    const start = (id) =>
      createPlan({ id, onFailure: "continue", tasks: newer }).start({ executor });
    expect((await start("shop").done).errors).toEqual({
      fresh: error("undeclared", /"fresh" is unknown to its worker, which serves the plan "shop"/),
      changed: error("invalid-plan", /"changed" has another `needs`.*a different plan/),
      nested: error("invalid-plan", /"nested" has a body that is no function/),
    });
    expect((await start("bank").done).errors.same).toEqual(
      error("invalid-plan", /of the plan "bank", but its worker serves the plan "shop"/),
    );
  });

  test("a job that no executor added is failed and reported", async () => {
    const env = testQueue(redis);
    const received = gate();
    const queue = new Queue(env.shared.queue, { connection: redis.client });
    await queue.add("mail", null);
    const worker = env.worker(createPlan(), { onError: received.resolve });
    expect(await received.promise).toEqual(error("invalid-plan", /"mail".*not from a planchart/));
    await worker.close();
    expect(await queue.getFailedCount()).toBe(1);
    await queue.close();
  });

  test.each([
    [{ connection: undefined }, "`connection` must be a URL, an ioredis client, or options with"],
    [{ connection: "redis://127.0.0.1:1?keyPrefix=a" }, "cannot have a `keyPrefix`"],
    [{ connection: {} }, "`connection` must be a URL"],
    [{ connection: "me:secret@" }, /`connection` must be a URL of the form [^@]*$/],
  ])("an executor, which connects to nothing until it is used, refuses %o", (options, words) => {
    expect(() => createExecutor(options)).toThrow(words);
  });

  test.each([
    [{ queue: "" }, '`queue` must be a non-empty string, but got ""'],
    [{ prefix: 1 }, "`prefix` must be a non-empty string"],
    [{ qeueu: "a" }, 'Did you mean "queue"?'],
    [{ connectTimeout: 0 }, "`connectTimeout` must be a whole number"],
  ])("both refuse the options %j", (options, words) => {
    const given = { connection: redis.connection, ...options };
    expect(() => createExecutor(given)).toThrow(words);
    expect(() => createWorker(createPlan(), given)).toThrow(words);
  });

  test("each refuses wrong arguments of its own", async () => {
    const { connection } = redis;
    const plan = createPlan().task("a", () => 1);
    expect(thrownBy(() => createExecutor())).toEqual(error("invalid-plan", /`options` must be/));
    expect(() => createExecutor({ connection, runId: 7 })).toThrow("`runId` must be");
    expect(() => createExecutor({ connection, tasks: [1] })).toThrow("`tasks` must be");
    expect(() => createWorker({ connection })).toThrow("`plan` must be a plan");
    expect(() => createWorker(plan, { connection, concurrency: 0 })).toThrow("`concurrency`");
    const unwired = createPlan().task("a", { needs: "b", run: () => 1 });
    expect(() => createWorker(unwired, { connection })).toThrow('"b"');
    const executor = testQueue(redis).executor({ tasks: async () => true });
    await expect(plan.run({ executor })).rejects.toThrow('`tasks("a")` must be true or false');
  });

  test("a URL and an ioredis client will do as a connection", async () => {
    const { host, port } = redis.connection;
    const plan = createPlan().task("a", () => 1);
    const worker = { connection: `redis://${host}:${port}` };
    const run = testQueue(redis).start(plan, { worker, executor: { connection: redis.client } });
    expect((await run.done).results).toEqual({ a: 1 });
  });
});
