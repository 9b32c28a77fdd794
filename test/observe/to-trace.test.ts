import fc from "fast-check";
import { createPlan } from "planchart";
import { toTrace } from "planchart/observe";
import { expect, test } from "vitest";
import { createHarness, thrownBy } from "../support/harness.js";

function slicesOf({ traceEvents }, task) {
  const { tid } = traceEvents.find((it) => it.name === "thread_name" && it.args.name === task);
  return traceEvents.filter((it) => it.ph === "X" && it.tid === tid);
}

const describeSlices = (trace, task) =>
  slicesOf(trace, task).map(({ name, ts, dur }) => `${name} ${ts / 1000}-${(ts + dur) / 1000}`);

/** The parts of a task follow one another, and fill its slice exactly. */
function expectNesting(trace, task) {
  const [whole, ...parts] = slicesOf(trace, task);
  let at = whole.ts;
  for (const { ts, dur } of parts) {
    expect([ts, Number.isInteger(dur) && dur >= 0]).toEqual([at, true]);
    at += dur;
  }
  expect([at, whole.ts >= 0]).toEqual([whole.ts + whole.dur, true]);
}

test("each task has a track with its waits and attempts, so far", async () => {
  const { takes, fails, start, finish, clock } = createHarness();
  await clock.advance(1000);
  const run = start(
    createPlan({ id: "p", concurrency: 1 })
      .task("a", takes(10))
      .task("b", { retry: { times: 1, delay: 5 }, run: fails(3, new Error("no")) })
      .task("c", { needs: "b", run() {} }),
  );
  await clock.advance(11);
  expect(describeSlices(toTrace(run), "b")).toEqual(["b 0-11", "ready 0-10", "attempt 1 10-11"]);
  await finish(run);
  await clock.advance(50);
  const trace = toTrace(run);
  expect(trace.traceEvents[0]).toMatchObject({ name: "process_name", args: { name: "p" } });
  expect(describeSlices(trace, "b")).toEqual([
    "b 0-21",
    "ready 0-10",
    "attempt 1 10-13",
    "backoff 13-18",
    "attempt 2 18-21",
  ]);
  expect(describeSlices(trace, "c")).toEqual(["c 0-21", "waiting 0-21"]);
  expect(slicesOf(trace, "b")[0].args).toEqual({ state: "failed", attempts: 2, why: "Error: no" });
  expect(JSON.parse(JSON.stringify(trace))).toEqual(trace);
});

test("attempts that the history has dropped are not shown as waiting", async () => {
  const { fails, start, finish } = createHarness();
  const run = start(createPlan().task("a", { retry: 149, run: fails(1, "no") }));
  await finish(run);
  expect(describeSlices(toTrace(run), "a").slice(0, 3)).toEqual([
    "a 0-150",
    "earlier attempts 0-50",
    "attempt 51 50-51",
  ]);
});

test("slices nest whatever the clock says, fractions and steps back included", async () => {
  const times = fc.array(fc.double({ min: 0, max: 100, noNaN: true }), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(times, async (readings) => {
      let at = 0;
      const clock = { now: () => readings[at++ % readings.length], setTimeout, clearTimeout };
      const run = createPlan({ concurrency: 1 })
        .task("a", ({ add }) => void add("added", () => {}))
        .task("b", { retry: 2, run: () => Promise.reject() })
        .task("c", { needs: "b", run() {} })
        .start({ clock });
      await run.done;
      const trace = toTrace(run);
      for (const task of ["a", "b", "c", "added"]) expectNesting(trace, task);
    }),
  );
});

test("a task that was restored as done has no attempt", async () => {
  const { takes, start, finish } = createHarness();
  const plan = createPlan().task("a", takes(5));
  const first = start(plan);
  await finish(first);
  const run = start(plan, { restore: first.save() });
  await finish(run);
  expect(describeSlices(toTrace(run), "a")).toEqual(["a 0-0"]);
});

test("it takes only a run", () => {
  expect(thrownBy(() => toTrace(undefined))).toMatchObject({
    code: "invalid-plan",
    message: "`toTrace` takes a run, but got undefined.",
  });
});
