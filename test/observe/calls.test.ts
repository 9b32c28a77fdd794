import { createPlan } from "planchart";
import { attachInspector, logRun, toTrace } from "planchart/observe";
import { describe, expect, test } from "vitest";
import { createHarness } from "../support/harness.js";
import { createRecorder } from "./recorder.js";
import { chargeTwice, defineWoundUp, loseUndo } from "./undo-plans.js";

/** Its first call throws `error`, and later ones succeed. */
function startFlaky({ start, takes }, error, options = {}) {
  const outcomes = [() => Promise.reject(error)];
  const run = takes(10, () => outcomes.shift()?.());
  return start(createPlan(options).task("push", { retry: { times: 1, delay: 5 }, run }));
}

function linesOf(run) {
  const lines = [];
  logRun(run, { log: (line) => lines.push(line.replace(/ "\w+"/, "")) });
  return lines;
}

const slicesOf = (run, cat) => toTrace(run).traceEvents.filter((it) => it.cat === cat);

describe("a call that failed and was retried", () => {
  test("has its error in the log, on one line", async () => {
    const harness = createHarness();
    const lines = linesOf(startFlaky(harness, new Error("503\n\x1b[2J")));
    await harness.clock.advance(10);
    expect(lines.at(-1)).toBe(
      '+10ms warn task "push" will retry: attempt 1 failed: "Error: 503\\n\\u001b[2J"',
    );
  });

  test("has its error in its slice of a trace, and in its task's after a rerun", async () => {
    const harness = createHarness();
    const run = startFlaky(harness, new Error("503"), { live: true });
    await harness.clock.advance(25);
    expect(slicesOf(run, "running").map(({ args }) => args)).toEqual([
      { outcome: "failed", error: "Error: 503" },
      { outcome: "done" },
    ]);
    run.task("push").rerun();
    await harness.clock.advance(1);
    expect(slicesOf(run, "running").map(({ args }) => args)).toEqual([undefined]);
    expect(slicesOf(run, "task")[0].args.otherCalls).toBe(
      "attempt 1 failed: Error: 503\nattempt 2 done",
    );
  });

  test("is in the task's context in an inspector, with `lastError` until a call succeeds", async () => {
    const harness = createHarness();
    const run = startFlaky(harness, new Error("503"));
    const { inspect, delivered } = createRecorder();
    attachInspector(run, inspect);
    await harness.clock.advance(12);
    const failed = {
      attempt: 1,
      startedAt: 0,
      endedAt: 10,
      outcome: "failed",
      error: "Error: 503",
    };
    expect((await delivered()).last("push")).toMatchObject({
      value: { waiting: "backoff" },
      context: { calls: [failed], lastError: "Error: 503" },
    });
    await harness.finish(run);
    const { context } = (await delivered()).last("push");
    expect(context.calls).toEqual([
      failed,
      { attempt: 2, startedAt: 15, endedAt: 25, outcome: "done" },
    ]);
    expect(context).not.toHaveProperty("lastError");
  });
});

describe("the log and the trace", () => {
  test("tell a refresh that fails, or has a new result, from the task's own attempt", async () => {
    const { start, takes, clock } = createHarness();
    const outcomes = [() => 1, () => 2, () => Promise.reject(new Error("offline"))];
    const run = start(
      createPlan({ live: true }).task(
        "poll",
        takes(10, () => outcomes.shift()()),
      ),
    );
    const lines = linesOf(run);
    for (let round = 0; round < 2; round++) {
      await clock.advance(20);
      void run.task("poll").refresh();
    }
    await clock.advance(20);
    expect(lines.slice(2)).toEqual([
      '+30ms info task "poll" has a new result',
      '+50ms warn task "poll" refresh failed: "Error: offline"',
    ]);
    expect(slicesOf(run, "running").map(({ args }) => args)).toEqual([{ outcome: "done" }]);
    expect(slicesOf(run, "task")[0].args.otherCalls).toBe(
      "attempt 1 done\nattempt 1 failed: Error: offline",
    );
  });

  test("have each of a task's undos", async () => {
    const harness = createHarness();
    const run = await chargeTwice(harness);
    const lines = linesOf(run);
    void run.cancel();
    await harness.finish(run);
    expect(lines.filter((line) => line.includes("undo"))).toEqual([
      '+0ms info task "charge" undo running',
      '+5ms info task "charge" undo done after 5ms',
      '+5ms info task "charge" undo (2) running',
      '+10ms error task "charge" undo (2) failed after 5ms: "Error: too old"',
    ]);
    expect(slicesOf(run, "task").map(({ name, args }) => [name, args.state])).toEqual([
      ["charge", "done"],
      ["undo charge", "done"],
      ["undo charge (2)", "failed"],
    ]);
  });

  test("have an undo that ran while the run went on", async () => {
    const harness = createHarness();
    const run = harness.start(defineWoundUp(harness));
    const lines = linesOf(run);
    await harness.clock.advance(10);
    run.task("trip").pause();
    await harness.clock.advance(0);
    run.task("trip").cancel();
    await harness.clock.advance(20);
    expect([run.status, run.task("trip").undo]).toEqual(["running", undefined]);
    expect(lines.filter((line) => line.includes("undo"))).toEqual([
      '+10ms info task "trip" undo running',
      '+15ms info task "trip" undo done after 5ms',
    ]);
    expect(slicesOf(run, "task").map(({ name }) => name)).toEqual(["trip", "undo trip", "other"]);
  });

  test("have an undo that failed without a call", async () => {
    const harness = createHarness();
    const run = await loseUndo(harness);
    const lines = linesOf(run);
    await harness.finish(run);
    expect(lines.slice(-2)).toEqual([
      expect.stringMatching(/^\+10ms error task "charge" undo failed: .*the plan now has none/),
      "+10ms error run failed",
    ]);
    expect(slicesOf(run, "task")[0].args.undoError).toContain("the plan now has none");
  });
});
