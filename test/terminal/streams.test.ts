import { createPlan } from "planchart";
import { showRun } from "planchart/terminal";
import { describe, expect, test, vi } from "vitest";
import { createHarness, thrownBy } from "../support/harness.js";
import { numbered, show, useFakeFrames } from "./shown.js";

useFakeFrames();

const oneTask = ({ takes }) => createPlan().task("a", takes(500));
const FRAME = ["* a", "░░░░░░░░░░░░░   0%  0/1 done"];
const SUMMARY = ["✔ a  500 ms", 'Run "plan" is done after 500 ms: 1/1 done'];

describe("other output", () => {
  test("goes above the frame, which is back before the next timer", async () => {
    const { stream, screen, after } = show(oneTask);
    await after(1);
    stream.write("one\n");
    stream.write(Buffer.from("\x1b[1mtwo\n\x1b[22m"));
    await Promise.resolve();
    expect(await screen.lines()).toEqual(["one", "two", ...FRAME]);
    expect(await after(499)).toEqual(["one", "two", ...SUMMARY]);
  });

  test("may come in parts of a line, between which nothing is drawn", async () => {
    const { stream, after } = show(oneTask);
    stream.write("Password: ");
    expect(await after(1)).toEqual(["Password:"]);
    stream.write("ok\n");
    expect(await after(1)).toEqual(["Password: ok", ...FRAME]);
    stream.write("unfinished");
    expect(await after(498)).toEqual(["Password: ok", "unfinished", ...SUMMARY]);
  });
});

test("two runs share one terminal's height, and each leaves its summary", async () => {
  const define = ({ takes }) => createPlan({ id: "first", tasks: numbered(20, takes(10)) });
  const { stream, after, start, takes } = show(define, { rows: 9 });
  showRun(start(createPlan({ id: "second", tasks: numbered(20, takes(20)) })), { stream });
  const both = await after(1);
  expect([both.length, both.filter((line) => line.includes("0/20 done")).length]).toEqual([8, 2]);
  expect(await after(19)).toEqual([
    'Run "first" is done after 10 ms: 20/20 done',
    'Run "second" is done after 20 ms: 20/20 done',
  ]);
});

test("a terminal that becomes narrower keeps no part of the old frame", async () => {
  const { stream, screen, after } = show(oneTask);
  stream.write("kept\n");
  await after(1);
  screen.terminal.resize(20, 24);
  stream.columns = 20;
  expect(await after(1)).toEqual(["kept", "* a", "░░░   0%  0/1 done"]);
});

test("`unsubscribe` leaves a summary so far, and gives everything back", async () => {
  const listeners = process.listenerCount("exit");
  const { stream, subscription, after } = show(oneTask);
  const intercepted = stream.write;
  await after(100);
  subscription.unsubscribe();
  subscription.unsubscribe();
  expect(stream.write).not.toBe(intercepted);
  expect([vi.getTimerCount(), process.listenerCount("exit")]).toEqual([0, listeners]);
  expect(await after(400)).toEqual(["* a", 'Run "plan" is still running after 100 ms: 0/1 done']);
});

test("a frame that has not changed is not written again", async () => {
  const { stream, after } = show(() => createPlan({ open: true }));
  await after(0);
  const { written } = stream;
  await after(0);
  expect(stream.written).toBe(written);
});

test.each([
  ["", true],
  ["1", false],
])("with NO_COLOR=%j, colour is %s", async (value, hasColor) => {
  vi.stubEnv("NO_COLOR", value);
  const { stream, after } = show(oneTask);
  expect(await after(500)).toEqual(SUMMARY);
  expect(/\[\d+m/.test(stream.written)).toBe(hasColor);
});

test.each([
  ["no terminal", { isTTY: undefined }, "xterm", ""],
  ["a terminal that cannot move its cursor", { isTTY: true }, "dumb", ""],
  ["a terminal in CI", { isTTY: true }, "xterm", "true"],
])("%s gets plain lines", async (_, kind, term, ci) => {
  vi.stubEnv("TERM", term).stubEnv("CI", ci);
  const { start, finish, fails } = createHarness();
  let written = "";
  const write = (text) => {
    written += text;
  };
  const run = start(createPlan().task("a", fails(5, new Error("no"))));
  showRun(run, { stream: { ...kind, write } });
  await finish(run);
  expect(written.split("\n")).toEqual([
    '+0ms info "plan" task "a" running',
    '+5ms error "plan" task "a" failed after 5ms: "Error: no"',
    '+5ms info "plan" run stopping',
    '+5ms error "plan" run failed',
    'Run "plan" failed after 5 ms: 0/1 done, 1 failed',
    "  a failed: Error: no",
    "",
  ]);
});

test.each(["false", "0"])("with CI=%s, a terminal gets frames", async (value) => {
  vi.stubEnv("CI", value);
  expect(await show(oneTask).after(1)).toEqual(FRAME);
});

test.each([
  ["a low frame at the bottom of the screen", 24, 1, 5],
  ["a frame of many tasks", 24, 100, 3],
  ["a frame that fills a low terminal", 8, 100, 1],
])("Enter leaves no stale row under %s", async (_, rows, count, presses) => {
  const define = ({ takes }) => createPlan({ tasks: numbered(count, takes(500)) });
  const { stream, screen, after } = show(define, { rows, summary: false });
  const earlier = Array.from({ length: 30 }, (_, at) => `line ${at}`);
  stream.write(`${earlier.join("\n")}\n`);
  const frame = await after(1);
  const { baseY } = screen.terminal.buffer.active;
  for (let round = 0; round < 3; round++) {
    screen.terminal.write("\r\n".repeat(presses));
    expect(await after(1)).toEqual(frame);
  }
  // Most terminals lose the saved place of the cursor when they scroll.
  expect(screen.terminal.buffer.active.baseY).toBe(baseY);
  expect(await after(500)).toEqual(earlier);
});

test("a run that has ended gets its summary, with the time that it took", async () => {
  const { run, stream, after } = show(oneTask, { summary: false });
  await after(900);
  showRun(run, { stream });
  expect(await after(0)).toEqual(SUMMARY);
});

test.each([
  [(plan) => showRun(plan), "a run, but got a plan"],
  [(plan) => showRun(plan.start(), process.stdout), "such as `{ stream }`"],
  [(plan) => showRun(plan.start(), { stream: "stderr" }), 'as `stream`, but got "stderr"'],
  [(plan) => showRun(plan.start(), { summary: 0 }), "as `summary`, but got 0"],
  [(plan) => showRun(plan.start(), { color: true }), 'but got "color"'],
])("a wrong argument is named: %s", (call, words) => {
  const error = thrownBy(() => call(createPlan()));
  expect([error.code, error.message]).toEqual(["invalid-plan", expect.stringContaining(words)]);
});
