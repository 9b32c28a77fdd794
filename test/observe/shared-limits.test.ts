import { createPlan, createPool } from "planchart";
import { logRun, toMermaid, toTrace } from "planchart/observe";
import { expect, test } from "vitest";
import { createHarness } from "../support/harness.js";
import { createRecorder } from "./recorder.js";

function startShared(options = {}) {
  const harness = createHarness();
  const { start, takes } = harness;
  const db = createPool({ limit: 1 });
  start(createPlan({ resources: { db } }).task("other", { uses: { db: 1 }, run: takes(7) }));
  const plan = createPlan({
    resources: { db, host: { limit: 1, keyed: true } },
    topics: { rows: { buffer: 5 } },
  }).task("load", { uses: { db: 1, host: { key: () => "<a>" } }, out: "rows", run: takes(3) });
  return { ...harness, plan, run: start(plan, options) };
}

test("a chart names pools and buffers, and a key, as text, once it is known", async () => {
  const { plan, run, clock } = startShared();
  expect(toMermaid(plan)).toContain('["load<br>uses 1 of pool db, uses 1 host"]');
  expect(toMermaid(plan)).toContain('(["rows<br>buffer 5"])');
  await clock.advance(8);
  expect(toMermaid(run)).toContain("uses 1 host for #60;a#62;<br>running");
});

test("the wait for another run is `ready` in the trace and in the log", async () => {
  const { run, finish } = startShared();
  const lines = [];
  logRun(run, { level: "debug", log: (line) => lines.push(line) });
  await finish(run);
  expect(lines.slice(0, 2)).toEqual([
    '+0ms debug "plan" task "load" ready',
    '+7ms info "plan" task "load" running',
  ]);
  expect(toTrace(run).traceEvents.find(({ name }) => name === "ready").dur).toBe(7000);
});

test("an inspector gets the pool's offer as plain data, and nothing of the other run", async () => {
  const { inspect, delivered } = createRecorder();
  const { run, finish } = startShared({ inspect });
  await finish(run);
  const { events, messages } = await delivered();
  expect(messages.map(({ type }) => type)).toContain("pool.offered");
  expect(JSON.stringify(events)).not.toContain('"other"');
});
