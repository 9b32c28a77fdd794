import { createPlan } from "planchart";
import { showRun } from "planchart/terminal";
import { describe, expect, test } from "vitest";
import { widthOf } from "../../src/terminal/text-width.js";
import { chargeTwice, defineWoundUp, loseUndo } from "../observe/undo-plans.js";
import { createHarness } from "../support/harness.js";
import { createTerminalStream, numbered, show, useFakeFrames } from "./shown.js";

useFakeFrames();

/** The screen once the run that `start` gives has been shown to its end. */
async function lastScreen(start, stop = (_run) => {}) {
  const harness = createHarness();
  const { stream, screen } = createTerminalStream(200);
  const run = await start(harness);
  showRun(run, { stream });
  stop(run);
  await harness.finish(run);
  return screen.lines();
}

test("a failure of several lines is printed as lines, with control characters escaped", async () => {
  const error = new Error("2 checks failed\r\n\x1b[31m/health\n\n  /login\rgone\n");
  const { after } = show(({ fails }) => createPlan().task("smoke", fails(1, error)));
  expect(await after(1)).toEqual([
    "✖ smoke  Error: 2 checks failed …",
    'Run "plan" failed after 1 ms: 0/1 done, 1 failed',
    "  smoke failed: Error: 2 checks failed",
    "    \\u001b[31m/health",
    "",
    "      /login\\rgone",
  ]);
});

test("a task that a retry has saved still says what it failed with", async () => {
  const run = ({ attempt }) => attempt === 1 && Promise.reject(new Error("503"));
  const { after } = show(() => createPlan().task("push", { retry: 1, run }));
  expect((await after(0))[0]).toBe("✔ push  0 ms  2 attempts  after Error: 503");
});

test("a nested plan's task says what it waits for inside", async () => {
  const inner = ({ fails }) =>
    createPlan().task("a", { retry: { times: 1, delay: 50 }, run: fails(1, "no") });
  const { after } = show((harness) => createPlan().task("x", inner(harness)), { columns: 200 });
  expect((await after(2))[0]).toMatch(/^\* x +waits inside its plan: "a" waits for its backoff/);
});

test("a done task says that it is refreshing, and why that failed", async () => {
  const outcomes = [() => 1, () => 2, () => Promise.reject(new Error("offline"))];
  const { run, after } = show(({ takes }) =>
    createPlan({ live: true }).task(
      "poll",
      takes(10, () => outcomes.shift()()),
    ),
  );
  await after(20);
  void run.task("poll").refresh();
  expect((await after(1))[0]).toBe("✔ poll  10 ms  refreshing");
  expect((await after(20))[0]).toBe("✔ poll  10 ms");
  void run.task("poll").refresh();
  expect((await after(20))[0]).toBe("✔ poll  10 ms  refresh failed: Error: offline");
});

test("a failed task that is removed leaves the frame and the summary", async () => {
  const { run, fails, after } = show(() => createPlan({ open: true, onFailure: "continue" }));
  const task = run.add("upload", fails(1, new Error("no")));
  expect((await after(1))[0]).toBe("✖ upload  Error: no");
  task.remove();
  run.close();
  expect(await after(0)).toEqual(['Run "plan" is done after 1 ms: 0/0 done']);
});

test.each([
  ["🫠", 2],
  ["🩷", 2],
  ["🫶🏽", 2],
  ["☝🏽", 2],
  ["🐦‍🔥", 2],
  ["❤️‍🔥", 2],
  ["🧑‍🧑‍🧒‍🧒", 2],
  ["🇺🇦", 2],
  ["1️⃣", 2],
  ["✔ ✖ ◼ ↻ ©", 9],
  ["e\u0301 日本", 6],
])("%s takes %i columns", (text, width) => {
  expect(widthOf(text)).toBe(width);
});

describe("lazy tasks that nothing has demanded", () => {
  const define = ({ takes }) =>
    createPlan()
      .task("a", takes(10))
      .task("b", takes(20))
      .task("spare", { lazy: true, run: takes(5) });

  test("are in no total, though `progress` has them", async () => {
    const { run, after } = show(define);
    expect((await after(10)).at(-1)).toContain(" 50%  1/2 done");
    expect((await after(10)).at(-1)).toBe('Run "plan" is done after 20 ms: 2/2 done');
    expect(run.progress()).toMatchObject({ total: 3, cancelled: 1 });
  });

  test("count from when they are demanded", async () => {
    const { run, after } = show(define);
    void run.task("spare").result();
    expect((await after(1)).at(-1)).toContain("0/3 done");
  });

  test("are not counted as cancelled when the run is", async () => {
    const { run, after } = show(define);
    await after(10);
    void run.cancel();
    expect((await after(0)).at(-1)).toMatch(/: 1\/2 done, 1 cancelled$/);
  });

  test("are not among those that wait out of sight", async () => {
    const lazy = numbered(50, { lazy: true, run() {} });
    const { after } = show(({ takes }) => createPlan({ tasks: { ...lazy, a: takes(10) } }));
    const lines = await after(1);
    expect(lines.join("\n")).not.toContain("more waiting");
    expect(lines.at(-1)).toContain("0/1 done");
  });
});

describe("undos", () => {
  test("of one task each have a row, and count as one task", async () => {
    expect((await lastScreen(chargeTwice, (run) => void run.cancel())).slice(1)).toEqual([
      "✔ undo charge      5 ms",
      "✖ undo charge (2)  Error: too old",
      expect.stringMatching(/: 1\/1 done, 0\/1 undone$/),
      "  charge could not be undone: Error: too old",
    ]);
  });

  test("do not let the total read 100%", async () => {
    const { run, after } = show(({ takes }) =>
      createPlan({ live: true }).task("a", { run() {}, undo: takes(5) }),
    );
    await after(1);
    void run.cancel();
    expect((await after(1)).at(-1)).toMatch(/^█+ +1\/1 done, 0\/1 undone, stopping$/);
  });

  test("that run while the run goes on have a row for as long as they do", async () => {
    const { run, after } = show(defineWoundUp);
    await after(10);
    run.task("trip").pause();
    await after(0);
    run.task("trip").cancel();
    expect(await after(1)).toContainEqual(expect.stringMatching(/^\* undo trip/));
    const later = await after(10);
    expect(later).toHaveLength(3);
    expect(later.join("\n")).not.toContain("undo");
  });

  test("that fail without a call are counted and listed", async () => {
    expect((await lastScreen(loseUndo)).slice(-3)).toEqual([
      expect.stringContaining("0/1 undone"),
      "  ship failed after 2 attempts: Error: no stock",
      expect.stringMatching(/^ {2}charge could not be undone: .*the plan now has none/),
    ]);
  });
});
