import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { gate, noRedis, sharedRedis, testQueue } from "./test-queue.js";

describe.skipIf(noRedis)("the record of calls, on workers", () => {
  const redis = sharedRedis();

  test("undoOnError gets the error that a worker's body threw", async () => {
    const undone = [];
    const throwing = (code) => ({
      run: () => Promise.reject(Object.assign(new Error("no reply"), { code })),
      undo: ({ name }) => undone.push(name),
      undoOnError: (error) => error.code === "ECONNRESET",
    });
    const tasks = { reset: throwing("ECONNRESET"), declined: throwing("DECLINED") };
    const run = testQueue(redis).start(createPlan({ onFailure: "continue", tasks }));
    await run.done;
    expect([undone, run.task("reset").lastError.code]).toEqual([["reset"], "ECONNRESET"]);
  });

  test("each piece of work is undone on a worker with its own input", async () => {
    const env = testQueue(redis);
    const undone = [];
    const planOf = (where) =>
      createPlan({ live: true }).task("book", {
        run: ({ input }) => `booking ${input.room}`,
        undo: ({ input, result }) => undone.push([where, input.room, result]),
      });
    env.worker(planOf("worker"));
    const run = planOf("coordinator").start({ input: { room: 1 }, executor: env.executor() });
    await run.settled();
    run.update({ room: 2 });
    await run.settled();
    expect((await run.cancel()).undoErrors).toEqual({});
    expect(undone).toEqual([
      ["worker", 2, "booking 2"],
      ["worker", 1, "booking 1"],
    ]);
  });

  test("a call whose worker is lost is in task.calls, and uses up no retry", async () => {
    const env = testQueue(redis);
    const began = gate();
    const planOf = (run) => createPlan({ grace: 0 }).task("a", { run, retry: 1 });
    const worker = env.worker(planOf(() => new Promise(() => began.resolve())));
    const body = vi.fn().mockRejectedValueOnce(new Error("503")).mockResolvedValue("sent");
    const run = planOf(body).start({ executor: env.executor() });
    await began.promise;
    await worker.close();
    env.worker(planOf(body));
    expect((await run.done).results).toEqual({ a: "sent" });
    const calls = run.task("a").calls.map(({ attempt, outcome }) => `${attempt} ${outcome}`);
    expect(calls).toEqual(["1 lost", "1 failed", "2 done"]);
  });

  test("a nested plan is undone on the coordinator, after the work that workers did", async () => {
    const env = testQueue(redis);
    const undone = [];
    const planOf = (where) => {
      const step = { run: () => 1, undo: ({ name }) => undone.push(`${name} on the ${where}`) };
      return createPlan()
        .task("order", createPlan().task("hold", step))
        .task("pay", { needs: "order", ...step })
        .task("ship", { needs: "pay", run: () => Promise.reject(new Error("no van")) });
    };
    env.worker(planOf("worker"));
    await planOf("coordinator").start({ executor: env.executor() }).done;
    expect(undone).toEqual(["pay on the worker", "hold on the coordinator"]);
  });
});
