import { runInNewContext } from "node:vm";
import { createPlan } from "planchart";
import { logRun, toTrace } from "planchart/observe";
import { expect, test, vi } from "vitest";
import { collect, createHarness, thrownBy } from "../support/harness.js";

async function logged(define, level?) {
  const harness = createHarness();
  const lines = [];
  const run = harness.start(define(harness));
  logRun(run, { level, log: (...parts) => lines.push(...parts) });
  await harness.finish(run);
  return lines;
}

const deploy = ({ takes, fails }) =>
  createPlan({ id: "deploy" })
    .task("build", { out: "files", run: takes(10, () => ({ size: 2n })) })
    .task("push", { needs: "build", retry: { times: 1, delay: 5 }, run: fails(3, new Error("no")) })
    .task("tell", { needs: "push", run() {} });

test("it logs starts, endings, retries and the run's status", async () => {
  expect(await logged(deploy)).toEqual([
    '+0ms info "deploy" task "build" running',
    '+10ms info "deploy" task "build" done after 10ms',
    '+10ms info "deploy" task "push" running',
    '+13ms warn "deploy" task "push" will retry: attempt 1 failed: "Error: no"',
    '+18ms info "deploy" task "push" running attempt 2',
    '+21ms error "deploy" task "push" failed after 3ms: "Error: no"',
    '+21ms warn "deploy" task "tell" cancelled: "\\"push\\" failed"',
    '+21ms info "deploy" run stopping',
    '+21ms error "deploy" run failed',
  ]);
});

test("a level takes in the more important ones", async () => {
  const all = await logged(deploy, "debug");
  const levels = ["error", "warn", "info", "debug"];
  for (const [at, level] of levels.entries()) {
    const wanted = all.filter((line) => levels.indexOf(line.split(" ")[1]) <= at);
    expect(await logged(deploy, level)).toEqual(wanted);
  }
  expect(all).toContain('+0ms debug "deploy" task "build" ready');
  expect(all).toContain('+10ms debug "deploy" topic "files" got {"size":"2n"}');
});

test("a skipped task is no warning", async () => {
  const plan = createPlan().task("a", { when: () => false, run() {} });
  expect(await logged(() => plan, "warn")).toEqual([]);
  expect((await logged(() => plan))[0]).toMatch(/info "plan" task "a" cancelled: "/);
});

test.each([
  [undefined, '"undefined"'],
  ["text", '"text"'],
  [{ status: 500 }, '"{\\"status\\":500}"'],
])("a throw of %o is logged, though the run forgets its task", async (thrown, words) => {
  const define = ({ fails }) =>
    createPlan({ keep: 0 }).task("a", { optional: true, run: fails(1, thrown) });
  expect(await logged(define, "error")).toEqual([
    `+1ms error "plan" task "a" failed after 1ms: ${words}`,
  ]);
});

test("no name, error or value can forge a line or drive the terminal", async () => {
  const forged = '" done\n+0ms info "plan" run done\r\u001b[2J\u009b1m\u0085\u2028\u202e\u007f%s\\';
  const lines = await logged(
    ({ fails }) =>
      createPlan({ id: forged })
        .task("source", { out: `${forged}!`, run: () => forged })
        .task(forged, { needs: "source", run: fails(1, new Error(forged)) })
        .task("next", { needs: forged, run() {} }),
    "debug",
  );
  const STRING = /"(?:[^"\\]|\\.)*"/g;
  for (const line of lines) {
    expect(line).toMatch(/^[ -~]+$/);
    expect(line.replace(STRING, "_")).toMatch(/^\+\dms \w+ _ (run \w+|(task|topic) _ [\w :]+)$/);
  }
  const failure = lines.find((line) => line.includes("failed after"));
  expect(failure.match(STRING).map(JSON.parse)).toEqual([forged, forged, `Error: ${forged}`]);
});

test("it logs to the console until it is unsubscribed", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const harness = createHarness();
  const run = harness.start(deploy(harness));
  const { unsubscribe } = logRun(run);
  await harness.clock.advance(1);
  unsubscribe();
  await harness.finish(run);
  expect(log.mock.calls).toEqual([['+0ms info "deploy" task "build" running']]);
  log.mockRestore();
});

test("a log that rejects is reported, and the run goes on", async () => {
  const report = vi.spyOn(console, "error").mockImplementation(() => {});
  const error = new Error("disk full");
  const run = createPlan({ tasks: { a: () => 1 } }).start();
  logRun(run, { log: () => Promise.reject(error) });
  expect((await run.done).status).toBe("done");
  expect(report).toHaveBeenCalledWith(expect.any(String), error);
  report.mockRestore();
});

test("wrong arguments are refused", () => {
  const plan = createPlan();
  const run = plan.start();
  const refusals = [
    [[plan], "a run, but got a plan (`plan.start()` gives a run)"],
    [[plan.run()], "a run, but got a promise (`plan.start()` gives a run)"],
    [[run.actor], "a run, but got an actor (`runOf(actor)` gives a run)"],
    [[run, "debug"], 'an object of options, but got "debug"'],
    [[run, { level: "all" }], '"error", "warn", "info" or "debug" as `level`, but got "all"'],
    [[run, { log: console }], "a function as `log`, but got an object"],
    [[run, { logger() {} }], 'the options `level` and `log`, but got "logger"'],
  ];
  for (const [given, words] of refusals) {
    expect(thrownBy(() => logRun(...given))).toMatchObject({
      code: "invalid-plan",
      message: `\`logRun\` takes ${words}.`,
    });
  }
});

const lateReader = ({ takes }, options = {}) =>
  createPlan({ topics: { rows: { history: 1 } }, ...options })
    .task("source", {
      out: { row: "rows" },
      run: takes(1, ({ publish }) => [1, 2, 3].map((row) => publish("row", row))),
    })
    .task("reader", { in: "rows", after: "source", run: ({ stream }) => collect(stream("rows")) });

test.each([{}, { keep: 0 }])(
  "it says how many events a reader missed, with %o",
  async (options) => {
    expect(await logged((harness) => lateReader(harness, options), "warn")).toEqual([
      '+1ms warn "plan" task "reader" missed 2 events of topic "rows"',
    ]);
  },
);

test("so does a trace", async () => {
  const harness = createHarness();
  const run = harness.start(lateReader(harness));
  await harness.finish(run);
  const slice = toTrace(run).traceEvents.find(({ name }) => name === "reader");
  expect(slice.args).toEqual({ state: "done", attempts: 1, missed: 2 });
});

test("an error from another realm is logged as any other", async () => {
  const error = runInNewContext('new RangeError("too far")');
  const [line] = await logged(({ fails }) => createPlan().task("a", fails(1, error)), "error");
  expect(line).toBe('+1ms error "plan" task "a" failed after 1ms: "RangeError: too far"');
});

test("a nested plan's failure names each task on the way down, in plain quotes", async () => {
  const define = ({ fails }) =>
    createPlan().task("a", createPlan().task("b", createPlan().task("c", fails(1, Error("no")))));
  expect((await logged(define, "error"))[0]).toBe(
    '+1ms error "plan" task "a" failed after 1ms: task "b" failed: task "c" failed: "Error: no"',
  );
});
