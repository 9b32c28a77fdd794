import { createPlan } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { describe, expect, test, vi } from "vitest";
import { trackCurrentTest } from "../support/concurrent.js";
import { collect } from "../support/harness.js";
import { aborted, error, gate, noRedis, sharedRedis, testQueue, until } from "./test-queue.js";

const fail = () => Promise.reject(new Error("out of stock"));

describe.skipIf(noRedis)("an undo", () => {
  trackCurrentTest();
  const redis = sharedRedis();

  test.concurrent("runs where its body did, in reverse order, with its context and its retries", async () => {
    const env = testQueue(redis);
    const undone = [];
    const shop = (where) => {
      const undo = ({ signal, ...context }) => {
        if (context.name === "charge" && context.attempt === 1) throw new Error("try again");
        undone.push({ where, isAborted: signal.aborted, ...context });
        return () => "is not sent";
      };
      return createPlan()
        .task("local", { run: () => "l", undo })
        .task("charge", { needs: "local", retry: 1, run: () => new Date(1), undo })
        .task("ship", { needs: "charge", run: fail, undo });
    };
    env.worker(shop("worker"));
    const executor = env.executor({ tasks: ["charge", "ship"] });
    const { tasks, undoErrors } = await shop("coordinator").start({ input: 7, executor }).done;
    const shared = { input: 7, isAborted: false };
    expect(undone).toEqual([
      {
        ...shared,
        where: "worker",
        name: "charge",
        result: new Date(1),
        results: { local: "l" },
        attempt: 2,
      },
      { ...shared, where: "coordinator", name: "local", result: "l", results: {}, attempt: 1 },
    ]);
    expect([tasks.charge.undo, tasks.ship.undo, undoErrors]).toEqual(["done", undefined, {}]);
  });

  test.concurrent("gets what the body returned after its abort", async () => {
    const began = gate();
    const undo = vi.fn();
    const body = async ({ signal }) => (await (began.resolve() ?? aborted(signal))) && "receipt";
    const run = testQueue(redis).start(
      createPlan({ grace: 60_000 }).task("a", { run: body, undo }),
    );
    await began.promise;
    await run.cancel();
    expect(undo.mock.calls).toMatchObject([[{ result: "receipt" }]]);
  });

  test.concurrent("is not called for a job that never left the queue", async () => {
    const env = testQueue(redis);
    const undo = vi.fn();
    const plan = createPlan().task("a", { run: () => 1, undo });
    const run = plan.start({ executor: env.executor() });
    await until(env.queued);
    run.cancel();
    await until(async () => (await env.queued()) === 0 || run.report().tasks.a.undo);
    env.worker(plan);
    expect([(await run.done).tasks.a.undo, undo.mock.calls]).toEqual([undefined, []]);
  });

  test.concurrent("is called for a call that was lost, although the next call failed", async () => {
    const env = testQueue(redis);
    const began = gate();
    const undo = vi.fn();
    const planOf = (run) => createPlan({ grace: 0 }).task("a", { run, undo });
    const worker = env.worker(planOf(() => new Promise(() => began.resolve())));
    const run = planOf(fail).start({ executor: env.executor() });
    await began.promise;
    await worker.close();
    env.worker(planOf(fail));
    expect((await run.done).tasks.a.undo).toBe("done");
    expect(undo.mock.calls).toMatchObject([[{ result: undefined }]]);
  });

  test.concurrent("is called for a body whose result could not be sent", async () => {
    const plan = createPlan().task("a", { run: () => () => {}, undo() {} });
    const { errors, tasks } = await testQueue(redis).start(plan).done;
    expect([errors.a.code, tasks.a.undo]).toEqual(["invalid-save", "done"]);
  });

  test.concurrent("fails by name if no worker has it", async () => {
    const env = testQueue(redis);
    const planOf = (more) =>
      createPlan()
        .task("a", { run: () => 1, ...more })
        .task("b", { needs: "a", run: fail });
    env.worker(planOf({}));
    const { undoErrors } = await planOf({ undo() {} }).start({ executor: env.executor() }).done;
    expect(undoErrors).toEqual({ a: error("invalid-plan", /"a" has no `undo` on its worker/) });
  });

  test.concurrent("fails for good when the executor is closed", async () => {
    const env = testQueue(redis);
    const plan = createPlan().task("a", { retry: Infinity, run: () => 1, undo() {} });
    const executor = env.executor();
    const run = plan.start({ executor });
    await until(env.queued);
    await executor.close();
    expect((await run.done).undoErrors).toEqual({ a: error("closed", /executor was closed/) });
  });

  test.concurrent("is called again for work that a run which took over has done again", async () => {
    const env = testQueue(redis);
    const held = gate();
    const refunds = [];
    let charges = 0;
    const plan = createPlan({ grace: 0 })
      .task("hold", {
        run() {},
        undo: () => refunds.length > 1 || new Promise(() => held.resolve()),
      })
      .task("charge", {
        after: "hold",
        run: () => ++charges,
        undo: ({ result }) => refunds.push(result),
      })
      .task("ship", { needs: "charge", run: fail });
    env.start(plan, { executor: { runId: "r" }, worker: { concurrency: 2 } });
    await held.promise;
    await plan.start({ executor: env.executor({ runId: "r" }) }).done;
    expect(refunds).toEqual([1, 2]);
  });

  test.concurrent("leaves no result for a run that takes over", async () => {
    const env = testQueue(redis);
    const undoing = gate();
    let charges = 0;
    const plan = createPlan({ grace: 0 })
      .task("charge", { run: () => ++charges, undo: () => new Promise(() => undoing.resolve()) })
      .task("ship", {
        needs: "charge",
        run: ({ results }) => (results.charge > 1 ? "sent" : fail()),
      });
    env.start(plan, { executor: { runId: "r" }, worker: { concurrency: 2 } });
    await undoing.promise;
    const executor = env.executor({ runId: "r" });
    expect(await plan.run({ executor })).toEqual({ charge: 2, ship: "sent" });
  });
});

describe.skipIf(noRedis)("a run that outlives its process", () => {
  trackCurrentTest();
  const redis = sharedRedis();

  test.concurrent("has a `deadline` that also counts the time in the queue", async () => {
    const env = testQueue(redis);
    const clock = createVirtualClock();
    const plan = createPlan().task("a", { deadline: 1000, retry: 3, run: () => 1 });
    const run = plan.start({ clock, executor: env.executor() });
    await until(env.queued);
    await clock.advance(1000);
    expect([(await run.done).errors.a.code, await env.queued()]).toEqual(["timeout", 0]);
  });

  test.concurrent.each(["resume", "restore"])(
    "takes over its active job on %s, and repeats no event",
    async (option) => {
      const env = testQueue(redis);
      const end = gate();
      const body = vi.fn(async ({ publish, checkpoint }) => {
        publish("e", 1);
        publish("e", 2);
        checkpoint("half");
        await end.promise;
        publish("e", 3);
      });
      const plan = createPlan()
        .task("a", { out: { e: "events" }, run: body })
        .task("b", { after: "a", in: "events", run: ({ stream }) => collect(stream("events")) });
      const first = env.start(plan, { executor: { runId: "r" }, worker: { concurrency: 2 } });
      const events = [];
      first.subscribe("events", (event) => events.push(event));
      await until(() => events.length === 2);
      const second = plan.start({ [option]: first.save(), executor: env.executor({ runId: "r" }) });
      await first.done;
      end.resolve();
      expect([(await second.done).results.b, body.mock.calls.length]).toEqual([[1, 2, 3], 1]);
    },
  );
});
