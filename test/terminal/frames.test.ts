import { createPlan, createPool } from "planchart";
import { describe, expect, test } from "vitest";
import { defineTrip } from "../observe/trip.js";
import { collect } from "../support/harness.js";
import { numbered, show, useFakeFrames } from "./shown.js";

useFakeFrames();

const reports = (fraction, body) => (context) => context.progress(fraction) ?? body(context);

const release = ({ takes, fails }) =>
  createPlan({ id: "release", resources: { db: 1 } })
    .task("install", takes(500))
    .task("migrate", { uses: { db: 1 }, run: reports(0.5, takes(4000)) })
    .task("seed", { uses: { db: 1 }, run: takes(1000) })
    .task("push", { retry: { times: 1, delay: 2000 }, run: fails(1500, new Error("denied")) })
    .task("tell", { needs: "push", run() {} });

describe("a small plan", () => {
  test("has a line for each task, with bars, retries and reasons, and then a total", async () => {
    const { after } = show(release);
    expect(await after(2000)).toEqual([
      "✔ install  500 ms",
      "* migrate  ██████░░░░░░░  50%  2 s",
      '◼ seed     waits for 1 of resource "db" (0 of 1 free, held by "migrate")',
      "↻ push     attempt 2 of 2 in 1.5 s  after Error: denied",
      '◼ tell     waits for task "push" (waiting)',
      "███░░░░░░░░░░  30%  1/5 done, about 5 s left, 1 retry  2 s",
    ]);
    const later = await after(1600);
    expect(later[3]).toBe("* push     attempt 2 of 2");
  });

  test("ends as a list of its tasks, its outcome and its failures", async () => {
    expect(await show(release).after(5000)).toEqual([
      "✔ install  500 ms",
      "✔ migrate  4 s",
      "✔ seed     1 s",
      "✖ push     Error: denied",
      '↓ tell     cancelled: "push" failed',
      'Run "release" failed after 5 s: 3/5 done, 1 failed, 1 cancelled, 1 retry',
      "  push failed after 2 attempts: Error: denied",
    ]);
  });

  test("leaves nothing without `summary`", async () => {
    expect(await show(release, { summary: false }).after(5000)).toEqual([]);
  });

  test("says that it is paused, in place of the time left", async () => {
    const { run, after } = show(release);
    await after(1000);
    run.pause();
    expect((await after(0)).at(-1)).toContain("1/5 done, paused");
  });

  test("says what a running body is blocked on", async () => {
    const define = ({ takes }) =>
      createPlan()
        .task("a", takes(10))
        .task("b", { in: "a", run: ({ get }) => get("a") });
    expect((await show(define).after(1))[1]).toBe('* b  waits for task "a" (running)');
  });

  test("has a nested plan's running tasks under its own, and names the one that failed", async () => {
    const define = ({ takes, fails }) =>
      createPlan().task("build", createPlan({ tasks: { a: takes(1), b: fails(9, Error("no")) } }));
    const { after } = show(define);
    expect((await after(5)).slice(0, 2)).toEqual(["* build  ██████░░░░░░░  50%", "  * b"]);
    expect((await after(5)).at(-1)).toBe("  build failed: b: Error: no");
  });

  test("tells of the events that a reader missed", async () => {
    const source = ({ publish }) => [1, 2, 3].map((row) => publish("row", row));
    const plan = createPlan({ topics: { rows: { history: 1 } } })
      .task("a", { out: { row: "rows" }, run: source })
      .task("b", { in: "rows", after: "a", run: ({ stream }) => collect(stream("rows")) });
    expect((await show(() => plan).after(1)).at(-1)).toBe('  b missed 2 events of topic "rows"');
  });
});

describe("a large plan", () => {
  const large = ({ takes }) => createPlan({ concurrency: 30, tasks: numbered(200, takes(1000)) });

  test("shows running tasks, why the next ones wait, and how many more there are", async () => {
    expect(await show(large, { rows: 10 }).after(1000)).toEqual([
      ...["* t30", "* t31", "* t32", "* t33", "* t34"],
      "◼ t60  waits for a slot (30 in use)",
      "◼ t61  waits for a slot (30 in use)",
      "… 25 more running, 138 more waiting",
      "█░░░░░░░░░░░░  15%  30/200 done, about 6 s left  1 s",
    ]);
  });

  test.each([
    [80, 24],
    [30, 5],
    [12, 3],
    [5, 2],
    [1, 1],
  ])("fits %i columns and %i rows, and leaves no frame behind", async (columns, rows) => {
    const { after, screen } = show(large, { columns, rows, summary: false });
    for (let step = 0; step < 6; step++) {
      const lines = await after(1000);
      expect(lines.length).toBeLessThan(rows);
      expect(lines.length > 0).toBe(rows > 1);
      expect(lines.filter((line) => line.length >= columns)).toEqual([]);
    }
    expect(await after(1000)).toEqual([]);
    expect(screen.terminal.buffer.active.baseY).toBe(0);
  });

  test.each([{}, { keep: 0 }])(
    "lists 20 failures and counts the rest, with %o",
    async (options) => {
      const run = () => Promise.reject(new Error("no"));
      const plan = createPlan({ ...options, tasks: numbered(50, { optional: true, run }) });
      const lines = await show(() => plan).after(0);
      expect(lines).toHaveLength(22);
      expect([lines[0], lines[1], lines[21]]).toEqual([
        'Run "plan" is done after 0 ms: 0/50 done, 50 failed',
        "  t0 failed: Error: no",
        "  and 30 more failed",
      ]);
    },
  );
});

test("a queue shows tasks as they are added, and a name that is used again", async () => {
  const { run, takes, after } = show(() => createPlan({ open: true, keep: 0 }));
  run.add("job", { optional: true, run: () => Promise.reject(new Error("at once")) });
  await after(1);
  run.add("job", takes(10));
  expect((await after(1)).slice(0, -1)).toEqual(["✖ job  Error: at once", "* job"]);
});

describe("names and errors", () => {
  test("stay text", async () => {
    const name = "a\x1b[2J\nb\u202e";
    const plan = createPlan({ id: name })
      .task(name, () => Promise.reject(new Error("\x1b]0;title\x07\r\x9b")))
      .task("next", { needs: name, run() {} });
    const { after, stream } = show(() => plan, { columns: 200 });
    const lines = await after(0);
    expect(lines.at(-1)).toBe(
      "  a\\u001b[2J\\nb\\u202e failed: Error: \\u001b]0;title\\u0007\\r\\u009b",
    );
    for (const code of ["\x1b[2J", "\x1b]", "\x07", "\x9b", "\u202e"]) {
      expect(stream.written).not.toContain(code);
    }
  });

  test("lose their middle when they are long, by columns and not by characters", async () => {
    const define = ({ takes }) =>
      createPlan()
        .task(`${"日本語".repeat(20)}.txt`, reports(0.5, takes(9)))
        .task("short", reports(0.5, takes(9)));
    expect((await show(define, { columns: 40 }).after(1)).slice(0, 2)).toEqual([
      "* 日本…語日本語.txt  ███░░░  50%",
      "* short              ███░░░  50%",
    ]);
  });
});

describe("a live run", () => {
  const define = ({ takes }) => {
    const outcomes = [() => Promise.reject(new Error("offline")), () => 1];
    return createPlan({ live: true })
      .task(
        "load",
        takes(10, () => outcomes.shift()()),
      )
      .task("draw", { needs: "load", run: takes(10) });
  };

  test("drops a failure that is rerun, from the frame and from the summary", async () => {
    const { run, after } = show(define);
    expect((await after(10))[0]).toBe("✖ load  Error: offline");
    run.task("load").rerun();
    expect(await after(1)).toEqual([
      "* load",
      '◼ draw  waits for task "load" (running)',
      "░░░░░░░░░░░░░   0%  0/2 done",
    ]);
    run.close();
    expect((await after(19)).slice(2)).toEqual(['Run "plan" is done after 30 ms: 2/2 done']);
  });

  test("shows paused tasks, whether they were running or waiting, and counts no retry", async () => {
    const { run, after } = show(define);
    await after(1);
    run.task("load").pause();
    run.task("draw").pause();
    expect(await after(1)).toEqual([
      "‖ load  paused",
      "‖ draw  paused",
      "░░░░░░░░░░░░░   0%  0/2 done",
    ]);
    run.task("draw").resume();
    expect((await after(1))[1]).toBe('◼ draw  waits for task "load" (waiting)');
  });
});

test("undos have lines of their own, a count, and a place in the summary", async () => {
  const { after } = show(defineTrip, { columns: 100 });
  expect((await after(31)).slice(4)).toEqual([
    "* undo hotel",
    '◼ undo flight  waits for task "undo hotel" (running)',
    "████████████░░░░  75%  2/4 done, 1 failed, 0/2 undone, stopping",
  ]);
  expect((await after(100)).slice(4)).toEqual([
    "✔ undo hotel   5 ms",
    "✖ undo flight  Error: no refund",
    'Run "trip" failed after 47 ms: 3/4 done, 1 failed, 1/2 undone',
    "  pay failed: Error: declined",
    "  flight could not be undone: Error: no refund",
  ]);
});

test("a task that waits for a key, or for a pool that another run holds, says so", async () => {
  const db = createPool({ limit: 1 });
  const define = ({ takes, start }) => {
    const query = { uses: { db: 1 }, run: takes(9) };
    start(createPlan({ id: "other", resources: { db } }).task("first", query));
    const page = { uses: { host: { key: "a.test" } }, run: takes(9) };
    return createPlan({ resources: { db, host: { limit: 1, keyed: true } } })
      .task("a", page)
      .task("b", page)
      .task("c", query);
  };
  const lines = await show(define, { columns: 120 }).after(1);
  expect(lines[1]).toMatch(/^◼ b {2}waits for .*"host".*"a\.test".*held by "a"/);
  expect(lines[2]).toMatch(/^◼ c {2}waits for .*"db".*"first".*"other"/);
});
