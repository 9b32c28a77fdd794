import { createPlan } from "planchart";
import { logRun, toMermaid, toTrace } from "planchart/observe";
import { expect, test } from "vitest";
import { createHarness } from "../support/harness.js";
import { createRecorder } from "./recorder.js";

/** A live run whose `load` gives the outcomes in turn, each after 10 ms. */
function startLive(outcomes, { before = (_run) => {}, ...options } = {}) {
  const { start, takes, clock } = createHarness();
  const load = takes(10, () => {
    const outcome = outcomes.shift();
    return outcome instanceof Error ? Promise.reject(outcome) : outcome;
  });
  const plan = createPlan({ id: "p", live: true })
    .task("load", { retry: options.retry, run: load })
    .task("draw", { needs: "load", run() {} });
  const run = start(plan, { inspect: options.inspect });
  before(run);
  const lines = [];
  logRun(run, { log: (line) => lines.push(line.replace(' "p" task', "")) });
  return { run, clock, lines };
}

const slicesOf = (run, tid) =>
  toTrace(run)
    .traceEvents.filter((event) => event.tid === tid && event.ph === "X")
    .map(({ name, dur }) => `${name} ${dur / 1000}`);

test("the log tells a rerun from a retry", async () => {
  const { run, clock, lines } = startLive([1, 2]);
  await clock.advance(10);
  lines.length = 0;
  run.task("load").rerun();
  await clock.advance(10);
  expect(lines).toEqual([
    '+10ms info "load" will run again',
    '+10ms info "draw" will run again',
    '+10ms info "load" running',
    '+20ms info "load" done after 10ms',
    '+20ms info "draw" running',
    '+20ms info "draw" done after 0ms',
  ]);
});

test("a failure keeps its error in the log, though an earlier listener reruns the task", async () => {
  const before = (run) =>
    run.on("task", ({ name, state }) => state === "failed" && run.task(name).rerun());
  const { clock, lines } = startLive([new Error("offline"), 1], { before });
  await clock.advance(20);
  expect(lines).toContain('+10ms error "load" failed after 10ms: "Error: offline"');
  expect(lines).toContain('+20ms info "load" done after 10ms');
});

test("a pause is no retry, in the log, the trace or the chart", async () => {
  const { run, clock, lines } = startLive([new Error("busy"), 1], {
    retry: { times: 1, delay: 2 },
  });
  await clock.advance(15);
  run.task("load").pause();
  await clock.advance(5);
  expect(toMermaid(run)).toContain('["load<br>waiting, paused"]:::waiting');
  run.task("load").resume();
  await clock.advance(10);
  expect(lines.slice(1, 5)).toEqual([
    '+10ms warn "load" will retry: attempt 1 failed: "Error: busy"',
    '+12ms info "load" running attempt 2',
    '+15ms info "load" paused',
    '+20ms info "load" running attempt 2',
  ]);
  expect(slicesOf(run, 2)).toEqual([
    "load 30",
    "attempt 1 10",
    "backoff 2",
    "attempt 2 3",
    "paused 5",
    "attempt 2 10",
  ]);
});

test("a trace and a chart have a task as it is since its rerun", async () => {
  const { run, clock } = startLive([new Error("offline"), 1]);
  await clock.advance(50);
  run.task("load").rerun();
  await clock.advance(4);
  expect(slicesOf(run, 2)).toEqual(["load 4", "attempt 1 4"]);
  expect(toMermaid(run)).not.toMatch(/failed|cancelled/);
});

test("an inspector gets a new actor under the same name, which is then the plan's child", async () => {
  const { inspect, delivered } = createRecorder();
  const { run, clock } = startLive([1, 2], { inspect });
  await clock.advance(10);
  run.task("load").rerun();
  await clock.advance(10);
  const { tree, last } = await delivered();
  expect(tree.filter(([, name]) => name === "load")).toEqual([
    ["p", "load"],
    ["p", "load"],
  ]);
  expect(last("load").context.result).toBe(2);
  expect(run.actor.getSnapshot().children.load).toBe(run.task("load").actor);
});
