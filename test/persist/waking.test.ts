import { createPlan, createPool } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { never, setUpReplicas, withApproval, wrap } from "./replicas.js";

const SHAPES = [
  ["a plan", (plan) => plan],
  ["a nested plan", wrap],
];

describe.each(SHAPES)("wakeAt of %s", (_, shape) => {
  test("is the end of a backoff, after a release and a restart too", async () => {
    const { open, clock, fails, log } = setUpReplicas();
    const plan = shape(
      createPlan().task("a", { retry: { times: 1, delay: 500 }, run: fails(5, new Error("no")) }),
    );
    const first = await open(plan);
    expect(first.wakeAt).toBeUndefined();
    await clock.advance(10);
    await first.release();
    expect(first.wakeAt).toBe(505);
    const second = await open(plan);
    expect(second.wakeAt).toBe(505);
    await clock.runAll();
    expect(log).toEqual(["a+0", "a-5", "a+505", "a-510"]);
    expect(second.wakeAt).toBeUndefined();
  });

  test("is the earliest deadline of a task that has started", async () => {
    const { start, clock, takes } = setUpReplicas();
    const run = start(
      shape(
        createPlan()
          .task("a", { deadline: 100, run: takes(50) })
          .task("b", { deadline: 300, run: never })
          .task("c", { needs: "b", deadline: 1, run: never }),
      ),
    );
    await clock.advance(10);
    expect(run.wakeAt).toBe(100);
    await clock.advance(50);
    expect(run.wakeAt).toBe(300);
  });

  test.each([
    ["a rate", (rate) => rate],
    ["a pool's rate", createPool],
  ])("is when %s lets a waiting task start", async (_name, limit) => {
    const { start, clock } = setUpReplicas();
    const task = { uses: { api: 1 }, run() {} };
    const run = start(
      shape(
        createPlan({ resources: { api: limit({ limit: 1, per: 1000 }) } })
          .task("a", task)
          .task("b", task),
      ),
    );
    await clock.advance(10);
    expect(run.wakeAt).toBe(1000);
  });

  test("is the end of an undo's backoff", async () => {
    const { start, clock, fails } = setUpReplicas();
    const run = start(
      shape(
        createPlan()
          .task("a", { retry: { times: 1, delay: 500 }, run() {}, undo: fails(5, new Error("x")) })
          .task("b", { needs: "a", run: fails(5, new Error("no")) }),
      ),
    );
    await clock.advance(20);
    expect(run.wakeAt).toBe(510);
  });

  test("leaves out a backoff while the run is paused", async () => {
    const { start, clock, fails } = setUpReplicas();
    const task = { retry: { times: 1, delay: 500 }, run: fails(5, new Error("no")) };
    const run = start(
      createPlan()
        .task("a", task)
        .task("b", shape(createPlan().task("c", never))),
    );
    await clock.advance(10);
    run.pause();
    expect(run.wakeAt).toBeUndefined();
    run.resume();
    expect(run.wakeAt).toBe(505);
  });
});

describe("an answer that is stored before its deadline", () => {
  const order = (calls, approve = ({ get }) => get("approved")) =>
    withApproval()
      .task("charge", { run() {}, undo: () => void calls.push("refund") })
      .task("approval", { needs: "charge", in: "approved", deadline: 2000, run: approve })
      .task("ship", { needs: "approval", run: () => void calls.push("ship") });

  /** Parks the order, and at 1500 stores an answer that no body gets. */
  async function answerAt1500({ park, open, clock }, plan, { whileWaiting = false } = {}) {
    await park(plan);
    await clock.advance(1500);
    const run = await open(plan);
    if (whileWaiting) await run.settled();
    run.publish("approved", true);
    await run.release();
  }

  test.each([false, true])("counts days later (the body had asked: %s)", async (whileWaiting) => {
    const [harness, calls] = [setUpReplicas(), []];
    await answerAt1500(harness, order(calls), { whileWaiting });
    await harness.clock.advance(1e9);
    expect(calls).toEqual([]);
    expect((await harness.finish(await harness.open(order(calls)))).status).toBe("done");
    expect(calls).toEqual(["ship"]);
  });

  test("counts after a crash", async () => {
    const [{ park, open, crash, clock, finish }, calls] = [setUpReplicas(), []];
    await park(order(calls));
    const run = await open(order([], never));
    run.publish("approved", true);
    await run.stored();
    crash();
    await clock.advance(5000);
    expect((await finish(await open(order(calls)))).status).toBe("done");
    expect(calls).toEqual(["ship"]);
  });

  test("leaves the task the time that it had then, however often it is opened", async () => {
    const [harness, calls] = [setUpReplicas(), []];
    const plan = order(calls, ({ get, signal }) =>
      get("approved").then(() => harness.clock.sleep(1e6, signal)),
    );
    await answerAt1500(harness, plan);
    await harness.clock.advance(10_000);
    await (await harness.open(plan)).release();
    await harness.clock.advance(10_000);
    const run = await harness.open(plan);
    await harness.clock.advance(0);
    expect(run.wakeAt).toBe(22_000);
    await harness.clock.advance(499);
    expect(calls).toEqual([]);
    await harness.clock.advance(1);
    expect(calls).toEqual(["refund"]);
    expect((await harness.finish(run)).errors.approval.code).toBe("timeout");
  });

  test("does not excuse a later wait", async () => {
    const [harness, calls] = [setUpReplicas(), []];
    const plan = order(calls, async ({ stream }) => {
      for await (const _ of stream("approved"));
    });
    await answerAt1500(harness, plan);
    await harness.park(plan);
    await harness.clock.advance(10_000);
    expect((await harness.finish(await harness.open(plan))).errors.approval.code).toBe("timeout");
    expect(calls).toEqual(["refund"]);
  });

  test("is too late once the deadline has passed", async () => {
    const [{ park, open, clock, finish }, calls] = [setUpReplicas(), []];
    expect((await park(order(calls))).wakeAt).toBe(2000);
    await clock.advance(2000);
    const run = await open(order(calls));
    expect(() => run.publish("approved", true)).toThrow(
      expect.objectContaining({ code: "closed" }),
    );
    expect((await finish(run)).errors.approval.code).toBe("timeout");
    expect(calls).toEqual(["refund"]);
  });

  test("counts inside a nested plan", async () => {
    const { open, clock, takes, finish } = setUpReplicas();
    const plan = wrap(
      createPlan()
        .task("quote", takes(50))
        .task("accept", {
          in: "quote",
          deadline: 100,
          run: ({ get, signal }) => get("quote").then(() => clock.sleep(40, signal)),
        }),
    );
    const first = await open(plan);
    await clock.advance(60);
    await first.release();
    await clock.advance(10_000);
    const second = await open(plan);
    await clock.advance(0);
    expect(second.wakeAt).toBe(10_110);
    expect((await finish(second)).status).toBe("done");
  });
});

describe("report.released", () => {
  const waiting = withApproval().task("ship", { after: "approved", run() {} });

  test("is true in the last report of a released run, and absent before", async () => {
    const { open } = setUpReplicas();
    const run = await open(waiting);
    expect(await run.settled()).not.toHaveProperty("released");
    await run.release();
    expect(await run.done).toMatchObject({ status: "cancelled", released: true });
    expect(run.report().released).toBe(true);
    expect((await run.settled()).released).toBe(true);
  });

  test("reaches a caller that was waiting for the run to settle", async () => {
    const { open, clock, takes } = setUpReplicas();
    const run = await open(wrap(createPlan().task("a", takes(100))));
    const settled = run.settled();
    await clock.advance(10);
    await run.release();
    expect((await settled).released).toBe(true);
  });

  test.each([
    ["done", (run) => run.publish("approved", true)],
    ["cancelled", (run) => run.cancel()],
  ])("is absent from a run that ended as %s, however it is opened", async (status, end) => {
    const { open, read, park } = setUpReplicas();
    await park(waiting);
    const first = await open(waiting);
    end(first);
    await first.done;
    await first.release();
    for (const run of [first, await park(waiting), await read(waiting)]) {
      for (const report of [await run.done, run.report()]) {
        expect(report.status).toBe(status);
        expect(report).not.toHaveProperty("released");
      }
    }
  });
});

describe("a numeric wait", () => {
  const plan = createPlan().task("a", never);

  test("rejects with `locked` after that many ms, and does not take the key later", async () => {
    const { open, clock } = setUpReplicas();
    const [owner, onWait, onReject] = [await open(plan), vi.fn(), vi.fn()];
    open(plan, { wait: 100, onWait }).catch(onReject);
    await clock.advance(99);
    expect([onWait.mock.calls.length, onReject.mock.calls.length]).toEqual([1, 0]);
    await clock.advance(1);
    expect(onReject).toHaveBeenCalledWith(expect.objectContaining({ code: "locked" }));
    await owner.release();
    expect((await open(plan, { wait: false })).status).toBe("running");
  });

  test("gives the run if the key is freed in time, and has no effect after that", async () => {
    const { open, clock } = setUpReplicas();
    const owner = await open(plan);
    const opening = open(plan, { wait: 100 });
    await clock.advance(50);
    await owner.release();
    const run = await opening;
    await clock.advance(1000);
    expect(run.task("a").state).toBe("running");
  });

  test("of 0 rejects at once, and one that is no time is refused", async () => {
    const { open } = setUpReplicas();
    await open(plan);
    await expect(open(plan, { wait: 0 })).rejects.toMatchObject({ code: "locked" });
    for (const wait of [-1, Number.NaN, "5"])
      await expect(open(plan, { wait })).rejects.toThrow("`wait` must be true, false or a number");
  });
});

describe.each(SHAPES)("%s whose key is lost", (_, shape) => {
  test("is released, undoes nothing, and goes on with its next owner", async () => {
    const { open, clock, takes, loseKey, onError, log, finish } = setUpReplicas();
    const undo = vi.fn();
    const plan = shape(
      createPlan()
        .task("a", { run: takes(10), undo })
        .task("b", { needs: "a", run: takes(100) }),
    );
    const run = await open(plan);
    await clock.advance(20);
    loseKey();
    expect((await run.done).released).toBe(true);
    await expect(run.stored()).rejects.toMatchObject({ code: "locked" });
    await expect(run.release()).rejects.toMatchObject({ code: "locked" });
    expect(onError.mock.calls).toEqual([[expect.objectContaining({ code: "locked" })]]);
    expect((await finish(await open(plan))).status).toBe("done");
    expect(log).toEqual(["a+0", "a-10", "b+10", "b-20", "b+20", "b-120"]);
    expect(undo).not.toHaveBeenCalled();
  });

  test("says so if it has ended, and its end was not stored", async () => {
    const { open, clock, loseKey } = setUpReplicas();
    const run = await open(shape(createPlan().task("a", () => clock.sleep(10))));
    run.on("plan", ({ status }) => status === "done" && loseKey());
    await clock.runAll();
    expect((await run.done).released).toBe(true);
    expect(run.report().released).toBe(true);
  });
});
