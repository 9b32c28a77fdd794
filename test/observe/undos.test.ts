import { createPlan } from "planchart";
import { attachInspector, logRun, toMermaid, toTrace } from "planchart/observe";
import { expect, test } from "vitest";
import { createHarness } from "../support/harness.js";
import { createRecorder } from "./recorder.js";
import { defineTrip } from "./trip.js";

async function logged(define) {
  const harness = createHarness();
  const run = harness.start(define(harness));
  const lines = [];
  logRun(run, { log: (line) => lines.push(line.replace(/ "\w+"/, "")) });
  await harness.finish(run);
  return { run, lines };
}

test("the log has each undo's attempts and ending, in order", async () => {
  expect((await logged(defineTrip)).lines.slice(6)).toEqual([
    "+30ms info run stopping",
    '+30ms info task "hotel" undo running',
    '+35ms info task "hotel" undo done after 5ms',
    '+35ms info task "flight" undo running',
    '+40ms warn task "flight" undo will retry: attempt 1 failed: "Error: no refund"',
    '+42ms info task "flight" undo running attempt 2',
    '+47ms error task "flight" undo failed after 5ms: "Error: no refund"',
    '+47ms info task "logout" running',
    '+47ms info task "logout" done after 0ms',
    "+47ms error run failed",
  ]);
});

test("an undo that ends at once is logged before the run's end", async () => {
  const plan = createPlan()
    .task("a", { run() {}, undo() {} })
    .task("b", { needs: "a", run: () => Promise.reject(new Error("no")) });
  expect((await logged(() => plan)).lines.slice(-3)).toEqual([
    '+0ms info task "a" undo running',
    '+0ms info task "a" undo done after 0ms',
    "+0ms error run failed",
  ]);
});

test("a trace has a track for each undo", async () => {
  const { traceEvents } = toTrace((await logged(defineTrip)).run);
  const { tid, ...slice } = traceEvents.find(({ name }) => name === "undo flight");
  expect(slice).toMatchObject({ ts: 30_000, dur: 17_000, args: { why: "Error: no refund" } });
  const parts = traceEvents.filter((it) => it.tid === tid && it.ph === "X").slice(1);
  expect(parts.map(({ name }) => name)).toEqual(["waiting", "attempt 1", "backoff", "attempt 2"]);
});

test("a chart says which tasks have an undo, and how each ended", async () => {
  const text = toMermaid((await logged(defineTrip)).run);
  expect(text).toContain('["flight<br>undoable<br>done, undo failed"]');
  expect(text).toContain('["hotel<br>undoable<br>done, undo done"]');
});

test("an inspector that attaches late finds the undos", async () => {
  const { inspect, delivered } = createRecorder();
  attachInspector((await logged(defineTrip)).run, inspect);
  const { last } = await delivered();
  expect(last("undo hotel").value).toBe("done");
  expect(last("undo flight").context.error).toMatchObject({ message: "no refund" });
});
