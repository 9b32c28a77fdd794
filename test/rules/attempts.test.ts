import { createPlan } from "planchart";
import { afterEach, describe, expect, test, vi } from "vitest";
import { collect, createHarness } from "../support/harness.js";

const boom = new Error("boom");

afterEach(() => vi.restoreAllMocks());

describe("retry", () => {
  const startsOf = async (retry) => {
    const { run, clock } = createHarness();
    const starts = [];
    const body = () => Promise.reject(starts.push(clock.now()));
    await run(createPlan().task("a", { retry, run: body }));
    return starts;
  };

  test.each([
    [0, [0]],
    [2, [0, 0, 0]],
    [{ times: 2, delay: 100 }, [0, 100, 200]],
    [{ times: 4, delay: 100, factor: 3, maxDelay: 500 }, [0, 100, 400, 900, 1400]],
    [{ times: 1, delay: 2 ** 32 }, [0, 2 ** 32]],
  ])("%j starts attempts at %j", async (retry, starts) => {
    expect(await startsOf(retry)).toEqual(starts);
  });

  test("jitter cuts up to its share of the wait", async () => {
    vi.spyOn(Math, "random").mockReturnValue(0.5);
    expect(await startsOf({ times: 1, delay: 100, jitter: 0.2 })).toEqual([0, 90]);
    expect(await startsOf({ times: 1, delay: 100, jitter: true })).toEqual([0, 50]);
  });

  test("if is asked with the error and the attempt, while attempts are left", async () => {
    const asked = vi.fn((error) => error < 2);
    expect(await startsOf({ times: Infinity, if: asked })).toHaveLength(2);
    expect(asked.mock.calls).toEqual([
      [1, 1],
      [2, 2],
    ]);
    await startsOf({ times: 0, if: asked });
    expect(asked).toHaveBeenCalledTimes(2);
  });

  test("a throw from if fails the task", async () => {
    const retry = { times: 3, if: () => JSON.parse("{") };
    const report = await createPlan()
      .task("a", { retry, run: () => Promise.reject(boom) })
      .start().done;
    expect(report.errors.a).toBeInstanceOf(SyntaxError);
    expect(report.tasks.a.attempts).toBe(1);
  });

  test("a promise from if is not taken for a yes", async () => {
    const retry = { times: 3, if: () => Promise.reject(boom) };
    const plan = createPlan().task("a", { retry, run: () => Promise.reject(boom) });
    await expect(plan.run()).rejects.toThrow("`retry.if` must return a boolean");
  });

  test("a backoff holds no slot, and the report counts the attempts", async () => {
    const { takes, run, log } = createHarness();
    const flaky = takes(1, ({ attempt }) => (attempt > 1 ? "ok" : Promise.reject(boom)));
    const report = await run(
      createPlan({ concurrency: 1 })
        .task("a", { retry: { times: 1, delay: 10 }, run: flaky })
        .task("b", takes(2)),
    );
    expect(log).toEqual(["a+0", "a-1", "b+1", "b-3", "a+11", "a-12"]);
    expect(report.errors).toEqual({});
    expect(report.tasks.a).toEqual({
      state: "done",
      attempts: 2,
      progress: 1,
      startedAt: 0,
      endedAt: 12,
    });
  });

  test("endless instant retries leave room for a timer to cancel the run", async () => {
    const run = createPlan()
      .task("a", { retry: Infinity, run: () => Promise.reject(boom) })
      .start();
    setTimeout(run.cancel);
    expect((await run.done).status).toBe("cancelled");
  });
});

describe("timeout", () => {
  test("counts from the body's start", async () => {
    const { takes, run } = createHarness();
    const tasks = { a: takes(200), b: { timeout: 50, run: takes(10) } };
    expect((await run(createPlan({ concurrency: 1, tasks }))).results.b).toBe("b");
  });

  test("aborts the signal with the error that fails the task, on each attempt", async () => {
    const { takes, run, log } = createHarness();
    const signals = [];
    const body = (context) => signals.push(context.signal) && takes(99)(context);
    const report = await run(createPlan().task("a", { timeout: 10, retry: 1, run: body }));
    expect(log).toEqual(["a+0", "a-10", "a+10", "a-20"]);
    expect(report.errors.a).toMatchObject({
      code: "timeout",
      message: 'Task "a" timed out after 10 ms.',
    });
    expect(signals[1].reason).toBe(report.errors.a);
  });

  test("bodies that ignore it still never overlap", async () => {
    const harness = createHarness();
    const task = { timeout: 10, retry: 1, run: harness.ignoresAbort(60) };
    const options = { concurrency: 1, onFailure: "continue" };
    const report = await harness.run(
      createPlan({ ...options, tasks: { a: task, b: task, c: task } }),
    );
    expect([harness.peak, harness.clock.now()]).toEqual([1, 360]);
    expect(report.results).toEqual({});
  });

  test.each([0, 25])("a grace of %d ends the wait for a body that never ends", async (grace) => {
    const { takes, run } = createHarness();
    const report = await run(
      createPlan({ grace, resources: { r: 1 } })
        .task("a", {
          timeout: 10,
          optional: true,
          uses: { r: 1 },
          run: () => new Promise(() => {}),
        })
        .task("b", { uses: { r: 1 }, run: takes(1) }),
    );
    expect([report.tasks.a.endedAt, report.tasks.b.startedAt]).toEqual([10 + grace, 10 + grace]);
  });

  test("what a body does after the abort is ignored", async () => {
    const { ignoresAbort, run } = createHarness();
    let late;
    const body = ignoresAbort(20, (context) => {
      context.publish("t", "late");
      context.progress(0.5);
      late = context.signal.aborted;
      return "late";
    });
    const report = await run(
      createPlan()
        .task("a", { timeout: 10, out: { t: "t", error: "e" }, run: body })
        .task("reader", { in: "t", run: ({ stream }) => collect(stream("t")) }),
    );
    expect([late, report.results, report.tasks.a.progress]).toEqual([true, { reader: [] }, 0]);
  });

  test("rejects the reads of a blocked body at once", async () => {
    const { takes, run } = createHarness();
    const report = await run(
      createPlan({ concurrency: 1 })
        .task("a", { timeout: 10, optional: true, in: "b", run: ({ get }) => get("b") })
        .task("b", takes(100)),
    );
    expect(report.tasks.a).toMatchObject({ state: "failed", endedAt: 10 });
  });
});

describe("progress", () => {
  test("shows in the report and the actor, within 0 and 1", async () => {
    const { start, clock } = createHarness();
    let report;
    const run = start(
      createPlan().task(
        "a",
        ({ progress }) =>
          new Promise(() => {
            report = progress;
          }),
      ),
    );
    await clock.runAll();
    for (const [given, shown] of [
      [0.25, 0.25],
      [7, 1],
      [-1, 0],
    ]) {
      report(given);
      expect(run.report().tasks.a.progress).toBe(shown);
      expect(run.task("a").actor.getSnapshot().context.progress).toBe(shown);
    }
    expect(() => report("half")).toThrow(
      'Task "a": `progress` takes a number from 0 to 1, but got "half".',
    );
  });
});
