import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { progressText } from "../../src/view/header.js";
import { errorText } from "../../src/view/model/failures.js";
import { formatMoment } from "../../src/view/model/format-moment.js";
import { RunModelBuilder } from "../../src/view/model/run-model.js";
import { timeUndoing } from "../../src/view/model/task-model.js";
import { noteOf } from "../../src/view/model/task-text.js";
import { chargeTwice, defineWoundUp, loseUndo } from "../observe/undo-plans.js";
import { createHarness } from "../support/harness.js";
import { trip } from "./plans.js";

/** `after(ms)` gives the model of the run that much later. */
async function watch(start) {
  const harness = createHarness();
  const run = await start(harness);
  const builder = new RunModelBuilder(run);
  run.on("change", ({ tasks }) => builder.index.markChanged(tasks));
  async function after(ms) {
    await harness.clock.advance(ms);
    return builder.build();
  }
  return { run, after };
}
const watchPlan = (define) => watch((harness) => harness.start(define(harness)));

describe("the header", () => {
  test("has no share while the run undoes, or once it has failed", async () => {
    const { after } = await watchPlan(({ clock }) => trip(clock));
    expect(progressText(await after(500))).toMatch(/^14% · 500 ms/);
    expect(progressText(await after(2100))).toBe("undoing · 2.6 s");
    expect(progressText(await after(5000))).toBe("3.7 s");
  });

  test("has none for a live run that a failure has brought to rest, until that is rerun", async () => {
    const outcomes = [() => Promise.reject(new Error("offline"))];
    const { run, after } = await watchPlan(({ takes }) =>
      createPlan({ live: true }).task(
        "a",
        takes(10, () => outcomes.shift()?.()),
      ),
    );
    expect(progressText(await after(10))).toBe("10 ms · idle");
    run.task("a").rerun();
    const model = await after(10);
    expect([progressText(model), model.firstFailure]).toEqual(["100% · 10 ms · idle", undefined]);
  });
});

describe("the first failure", () => {
  test("is the one that failed the run, and not a handled one, even if it is forgotten", async () => {
    const { after } = await watchPlan(({ fails }) =>
      createPlan({ keep: 0, onFailure: "continue" })
        .task("late", fails(3, "late"))
        .task("handled", { optional: true, run: fails(1, "handled") })
        .task("early", fails(2, "early")),
    );
    expect((await after(1)).firstFailure).toBeUndefined();
    expect((await after(5)).firstFailure).toEqual({ name: "early", error: "early" });
  });

  test("names the task of a nested plan that it came from", async () => {
    const { after } = await watchPlan(({ fails }) =>
      createPlan().task("build", createPlan().task("types", fails(1, new Error("no\x1b")))),
    );
    expect(errorText((await after(1)).firstFailure.error)).toBe("types: Error: no\\u001b");
  });
});

test("a row of the table has the error while its task waits to retry, and after", async () => {
  const body = ({ attempt }) => attempt === 1 && Promise.reject(new Error("503"));
  const { run, after } = await watchPlan(() =>
    createPlan().task("a", { retry: { times: 1, delay: 5 }, run: body }),
  );
  for (const state of ["waiting", "done"]) {
    const [task] = (await after(3)).tasks;
    expect([task.state, noteOf(run, task)]).toEqual([state, "attempt 1 failed: Error: 503"]);
  }
});

describe("lazy tasks that nothing has demanded", () => {
  const define = ({ takes }) =>
    createPlan()
      .task("a", takes(10))
      .task("b", takes(20))
      .task("spare", { lazy: true, needs: "b", run: takes(5) });

  test("are in no total, and are not taken for forgotten ones", async () => {
    const { after } = await watchPlan(define);
    expect(await after(10)).toMatchObject({ progress: { total: 2, waiting: 0, fraction: 0.5 } });
    expect(await after(10)).toMatchObject({
      progress: { total: 2, cancelled: 0, fraction: 1 },
      forgotten: 0,
    });
  });

  test("count from when they are demanded, though they go on waiting", async () => {
    const { run, after } = await watchPlan(define);
    expect((await after(1)).byName.get("spare").isUndemanded).toBe(true);
    void run.task("spare").result();
    const { progress, byName } = await after(1);
    expect([progress.total, byName.get("spare").isUndemanded]).toEqual([3, false]);
  });

  test("let a live run be idle", async () => {
    const { after } = await watchPlan(({ takes }) =>
      createPlan({ live: true })
        .task("a", takes(10))
        .task("spare", { lazy: true, run() {} }),
    );
    expect(progressText(await after(50))).toBe("100% · 10 ms · idle");
  });

  test("are not in the counts of a nested plan or a group", async () => {
    const { after } = await watchPlan((harness) =>
      createPlan()
        .task("inner", define(harness))
        .task("adder", ({ add }) => {
          add("eager", harness.takes(50));
          add("lazy", { lazy: true, run() {} });
        }),
    );
    const { byName, groups } = await after(30);
    expect(byName.get("inner").nested).toMatchObject({ total: 2, done: 2 });
    expect(groups.progress.get("adder")).toMatchObject({ total: 1, running: 1 });
  });
});

describe("undos", () => {
  test("of one task are all on its row, and count as one task", async () => {
    const { run, after } = await watch(chargeTwice);
    void run.cancel();
    const { tasks, undos, failedUndos, now } = await after(20);
    expect([tasks[0].undos.length, timeUndoing(tasks[0], now)]).toEqual([2, 10]);
    expect(undos).toEqual({ total: 1, done: 0, failed: 1, underWay: 0 });
    expect(failedUndos.get("charge").message).toBe("too old");
  });

  test("are shown while they run in a run that goes on", async () => {
    const { run, after } = await watchPlan(defineWoundUp);
    await after(10);
    run.task("trip").pause();
    await after(0);
    run.task("trip").cancel();
    expect(progressText(await after(1))).toMatch(/^undoing/);
    const later = await after(10);
    expect([later.undos.total, later.byName.get("trip").effectiveState]).toEqual([0, "cancelled"]);
  });

  test("that fail without a call mark their task", async () => {
    const { after } = await watch(loseUndo);
    await after(1);
    const { failedUndos, byName } = await after(20);
    expect(failedUndos.get("charge").message).toContain("the plan now has none");
    expect(byName.get("charge").effectiveState).toBe("failed");
  });
});

test("a moment is a time of day, with its date on another day, or a time on a virtual clock", () => {
  const at = new Date(2026, 2, 4, 5, 6, 7, 8);
  expect(formatMoment(+at, at)).toBe("05:06:07.008");
  expect(formatMoment(+at, new Date(2026, 2, 5))).toBe("2026-03-04 05:06:07.008");
  expect(formatMoment(1500)).toBe("at 1.5 s");
});
