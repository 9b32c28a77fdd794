import { getEventListeners } from "node:events";
import { createPlan, PlanError } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { createHarness, taskOutcomes } from "../support/harness.js";

const boom = new Error("boom");

describe("failure", () => {
  test.each([undefined, null, 0, false])("a rejection with %j is one", async (thrown) => {
    const next = vi.fn();
    const plan = createPlan()
      .task("a", () => Promise.reject(thrown))
      .task("b", { needs: "a", run: next });
    const error = await plan.run().catch((caught) => caught);
    expect(error).toBeInstanceOf(PlanError);
    expect(error).toMatchObject({ code: "failed", cause: thrown });
    expect(error.report.errors).toStrictEqual({ a: thrown });
    expect(next).not.toHaveBeenCalled();
  });

  test("stops the rest by default, and the run waits for them to end", async () => {
    const { takes, ignoresAbort, fails, run } = createHarness();
    const tasks = {
      bad: fails(5, boom),
      tied: takes(5),
      ignoresAbort: ignoresAbort(50),
      queued: takes(1),
    };
    const report = await run(createPlan({ concurrency: 3, tasks }));
    expect(taskOutcomes(report)).toEqual({
      bad: "failed",
      tied: "done",
      ignoresAbort: "cancelled",
      queued: "cancelled",
    });
    expect(report.tasks.ignoresAbort).toMatchObject({ endedAt: 50, reason: { cause: boom } });
  });

  test("with continue, all that can still run does", async () => {
    const { takes, fails, run } = createHarness();
    const tasks = { a: takes(5), b: fails(1, "B"), c: takes(5), d: fails(2, "D"), e: takes(5) };
    const { status, results, errors } = await run(createPlan({ onFailure: "continue", tasks }));
    expect({ status, results, errors }).toEqual({
      status: "failed",
      results: { a: "a", c: "c", e: "e" },
      errors: { b: "B", d: "D" },
    });
  });

  test("a cancel during the clean-up keeps the status and the first error", async () => {
    const { fails, clock } = createHarness();
    const controller = new AbortController();
    const outcome = createPlan()
      .task("a", fails(1, boom))
      .task("tidy", { cleanup: true, after: "a", run: fails(10, "later") })
      .run({ clock, signal: controller.signal })
      .catch((error) => error);
    await clock.advance(5);
    controller.abort();
    await clock.runAll();
    expect(await outcome).toMatchObject({
      code: "failed",
      cause: boom,
      message: 'Task "a" failed: boom',
    });
    expect((await outcome).report.errors).toEqual({ a: boom, tidy: "later" });
  });
});

describe("cancellation", () => {
  test.each([
    ["cancel()", (run) => run.cancel()],
    ["actor.stop()", (run) => run.actor.stop()],
  ])("%s settles every promise and starts nothing queued", async (_, stop) => {
    const { takes, start, clock, starts } = createHarness();
    const names = ["a", "b", "c", "d"];
    const tasks = Object.fromEntries(names.map((name) => [name, { timeout: 99, run: takes(10) }]));
    const run = start(createPlan({ concurrency: 1, tasks }));
    const results = names.map((name) => run.task(name).result());
    await clock.advance(1);
    stop(run);
    expect((await run.done).status).toBe("cancelled");
    for (const result of results) await expect(result).rejects.toMatchObject({ code: "cancelled" });
    for (const name of names) expect(run.task(name).actor.getSnapshot().value).toBe("cancelled");
    expect([starts, clock.pending]).toEqual([["a"], 0]);
  });

  test("the reason reaches the signal, the report and the error", async () => {
    const controller = new AbortController();
    let seen;
    const body = ({ signal }) => {
      controller.abort("enough");
      seen = signal.reason;
    };
    const error = await createPlan()
      .task("a", body)
      .run({ signal: controller.signal })
      .catch((it) => it);
    expect(seen).toMatchObject({ code: "cancelled", cause: "enough" });
    expect(error).toMatchObject({ code: "cancelled", cause: "enough" });
    expect(error.report.tasks.a.reason).toMatchObject({ code: "cancelled", cause: "enough" });
  });

  test("before any body has started, none runs: not even a cleanup or a when", async () => {
    const body = vi.fn();
    const plan = createPlan({
      tasks: { a: { when: body, run: body }, b: { cleanup: true, run: body } },
    });
    const aborted = plan.start({ signal: AbortSignal.abort() });
    expect(aborted.status).toBe("cancelled");
    for (const report of [await aborted.done, await plan.start().cancel()]) {
      expect(taskOutcomes(report)).toEqual({ a: "cancelled", b: "cancelled" });
    }
    expect(body).not.toHaveBeenCalled();
  });

  test("a body that cancels the run keeps the rest of its batch from being called", async () => {
    const body = vi.fn();
    const run = createPlan({ tasks: { a: () => void run.cancel(), b: body } }).start();
    expect(taskOutcomes(await run.done)).toEqual({ a: "cancelled", b: "cancelled" });
    expect(body).not.toHaveBeenCalled();
  });

  test.each([
    ["cancel", (run) => run.cancel()],
    ["a task's cancel", (run) => run.task("paid").cancel()],
    ["a stop of the actor", (run) => run.actor.stop()],
  ])("what a body ended with just before %s is kept", async (_, stop) => {
    const bad = () => JSON.parse("{");
    const run = createPlan({ tasks: { paid: () => 1, bad, last: () => void stop(run) } }).start();
    expect(await run.done).toMatchObject({ results: { paid: 1 }, errors: { bad: {} } });
  });

  test("1,000 runs share one listener on a signal, and leave none", async () => {
    const { signal } = new AbortController();
    const plan = createPlan().task("a", () => 1);
    const runs = Array.from({ length: 1000 }, () => plan.run({ signal }));
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    await Promise.all(runs);
    expect(getEventListeners(signal, "abort")).toHaveLength(0);
  });

  test("during a backoff leaves no timer", async () => {
    const { fails, start, clock } = createHarness();
    const run = start(
      createPlan().task("a", { retry: { times: 1, delay: 999 }, run: fails(1, boom) }),
    );
    await clock.advance(5);
    expect(taskOutcomes(await run.cancel())).toEqual({ a: "cancelled" });
    expect(clock.pending).toBe(0);
  });

  test("after a timeout takes the place of the retry", async () => {
    const { ignoresAbort, start, finish, clock } = createHarness();
    const run = start(createPlan().task("a", { timeout: 5, retry: 1, run: ignoresAbort(20) }));
    await clock.advance(10);
    run.cancel();
    expect((await finish(run)).tasks.a).toMatchObject({
      state: "cancelled",
      attempts: 1,
      endedAt: 20,
    });
  });
});

describe("cleanup", () => {
  const planWith = ({ takes, ignoresAbort }) =>
    createPlan()
      .task("open", takes(1))
      .task("work", { needs: "open", run: ignoresAbort(20) })
      .task("close", { cleanup: true, needs: "open", after: "work", run: takes(5) })
      .task("commit", { cleanup: true, needs: "work", run: takes(5) });

  test("runs once the aborted body has ended, through a pause, if its needs are met", async () => {
    const harness = createHarness();
    const run = harness.start(planWith(harness));
    await harness.clock.advance(10);
    run.pause();
    run.cancel();
    run.pause();
    const report = await harness.finish(run);
    expect(report.status).toBe("cancelled");
    expect(taskOutcomes(report)).toMatchObject({ close: "done", commit: "dependency-cancelled" });
    expect(report.tasks.close.startedAt).toBe(21);
  });

  test("is not spared, and there is no grace, when the actor stops", async () => {
    const harness = createHarness();
    const run = harness.start(planWith(harness));
    await harness.clock.advance(10);
    run.actor.stop();
    expect(taskOutcomes(await run.done)).toMatchObject({ work: "cancelled", close: "cancelled" });
    expect(run.report().status).toBe("cancelled");
  });
});

describe("a task's handle", () => {
  test.each([
    ["cancel", { a: "cancelled", b: "dependency-cancelled" }, "done"],
    ["resolve", { a: "done", b: "done" }, "done"],
    ["reject", { a: "failed", b: "dependency-failed" }, "failed"],
  ])("%s settles it while it waits, is ready or runs", async (method, expected, status) => {
    for (const fields of [{ after: "first" }, { uses: { r: 1 } }, {}]) {
      const { takes, start, finish, clock, log } = createHarness();
      const run = start(
        createPlan({ resources: { r: 1 } })
          .task("first", { uses: { r: 1 }, run: takes(10) })
          .task("a", { ...fields, retry: 2, run: takes(99) })
          .task("b", { needs: "a", run: ({ results }) => results.a }),
      );
      await clock.advance(5);
      run.task("a")[method]("given");
      run.task("a").resolve("second word");
      const report = await finish(run);
      expect([report.status, taskOutcomes(report)]).toMatchObject([status, expected]);
      expect(report.results.b ?? report.errors.a ?? report.tasks.a.reason.cause).toBe("given");
      const ran = Object.keys(fields).length === 0;
      expect(log.filter((entry) => entry[0] === "a")).toEqual(ran ? ["a+0", "a-5"] : []);
    }
  });

  test("result() gives the value or the error, during the run and after", async () => {
    const run = createPlan({ tasks: { a: () => 1, b: () => Promise.reject(boom) } }).start();
    for (let round = 0; round < 2; round++) {
      expect(await run.task("a").result()).toBe(1);
      await expect(run.task("b").result()).rejects.toBe(boom);
      await run.done;
    }
    expect(run.task("a")).toBe(run.task("a"));
    expect(run.task("a")).toMatchObject({ name: "a", state: "done" });
  });
});
