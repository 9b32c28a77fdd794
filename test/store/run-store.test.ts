import fc from "fast-check";
import { createPlan } from "planchart";
import { createRunStore } from "planchart/store";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createHarness, thrownBy } from "../support/harness.js";

const changedKeys = (before, after) => Object.keys(after).filter((it) => before[it] !== after[it]);

function record(store) {
  const snapshots = [];
  const unsubscribe = store.subscribe(() => snapshots.push(store.getSnapshot()));
  return { snapshots, unsubscribe };
}

describe("a snapshot", () => {
  test("has the run's status, progress, names, tasks, results and errors", async () => {
    const { takes, fails, start, finish } = createHarness();
    const run = start(
      createPlan({ onFailure: "continue" })
        .task("b", takes(5))
        .task("10", fails(7, new RangeError("too far"))),
    );
    await finish(run);
    const error = { name: "RangeError", message: "too far" };
    const { tasks } = run.report();
    expect(createRunStore(run).getSnapshot()).toEqual({
      status: "failed",
      progress: run.progress(),
      names: ["b", "10"],
      tasks: { b: { ...tasks.b, result: "b" }, 10: { ...tasks[10], error } },
      results: { b: "b" },
      errors: { 10: error },
      undoErrors: {},
    });
  });

  test("shows an undo as a part of its task", async () => {
    const { takes, fails, start, finish } = createHarness();
    const run = start(
      createPlan()
        .task("charge", { run: takes(1), undo: fails(1, new Error("no refund")) })
        .task("ship", { needs: "charge", run: fails(1, "no stock") }),
    );
    const { snapshots } = record(createRunStore(run));
    await finish(run);
    const states = new Set(snapshots.map(({ tasks }) => tasks.charge.undo));
    expect([...states].slice(-2)).toEqual(["running", "failed"]);
    const { names, errors, undoErrors } = snapshots.at(-1);
    expect([names, Object.keys(errors)]).toEqual([["charge", "ship"], ["ship"]]);
    expect(undoErrors).toEqual({ charge: { name: "Error", message: "no refund" } });
  });

  test("keeps the identity of what did not change", async () => {
    const { clock, takes, fails, start } = createHarness();
    let progress;
    const run = start(
      createPlan({ live: true })
        .task("a", takes(1))
        .task("b", fails(1, "broken"))
        .task("c", { needs: "b", run: takes(1) })
        .task("d", (body) => {
          progress = body.progress;
          return clock.sleep(10);
        }),
    );
    const { getSnapshot } = createRunStore(run);
    await clock.advance(1);
    const steps = [];
    for (const act of [
      () => run.task("d").setPriority(1),
      () => progress(0.5),
      () => run.pause(),
      () => clock.advance(9),
      () => run.task("a").rerun(),
      () => run.add("e", takes(1)),
    ]) {
      const before = getSnapshot();
      await act();
      await clock.advance(0);
      const after = getSnapshot();
      steps.push([
        before === after,
        ...changedKeys(before, after),
        changedKeys(before.tasks, after.tasks),
      ]);
    }
    expect(steps).toEqual([
      [true, []],
      [false, "progress", "tasks", ["d"]],
      [false, "status", []],
      [false, "progress", "tasks", "results", ["d"]],
      [false, "progress", "tasks", "results", ["a"]],
      [false, "progress", "names", "tasks", ["e"]],
    ]);
  });

  test("takes any name for a task", async () => {
    const run = createPlan()
      .task("__proto__", () => 1)
      .task("constructor", { lazy: true, run: () => 2 })
      .start();
    await run.done;
    const { results, errors, tasks } = createRunStore(run).getSnapshot();
    expect(Object.entries(results)).toEqual([["__proto__", 1]]);
    expect([results.constructor, errors.constructor]).toEqual([undefined, undefined]);
    expect(Object.keys(tasks)).toEqual(["__proto__", "constructor"]);
  });

  test("shows the cancellation when the run's actor is stopped", async () => {
    const { clock, takes, start } = createHarness();
    const run = start(createPlan().task("a", takes(10)));
    const { snapshots } = record(createRunStore(run));
    await clock.advance(1);
    run.actor.stop();
    await run.done;
    expect(snapshots.at(-1)).toMatchObject({
      status: "cancelled",
      tasks: { a: { state: "cancelled" } },
    });
  });

  test("agrees with the report after any commands, however seldom it is read", async () => {
    const command = fc.tuple(
      fc.constantFrom("add", "addMany", "rerun", "cancel", "pause", "resume", "wait", "read"),
      fc.nat(5),
    );
    const keep = fc.constantFrom(0, 3, 50, undefined);
    const property = fc.asyncProperty(
      keep,
      fc.array(command, { size: "+1" }),
      async (keep, commands) => {
        const { clock, takes, fails, start } = createHarness();
        const run = start(createPlan({ live: true, open: true, keep, concurrency: 20 }));
        const { getSnapshot } = createRunStore(run);
        for (const [kind, number] of [...commands, ["read"]]) {
          const name = `t${number}`;
          if (kind === "add" && !run.has(name))
            run.add(name, number % 2 ? takes(number) : fails(number, name));
          else if (kind === "addMany") for (let at = 0; at < 8 * number; at++) run.add(takes(1));
          else if (kind === "wait") await clock.advance(number);
          else if (kind !== "read" && run.has(name)) run.task(name)[kind]?.();
          if (kind !== "read") continue;
          const { tasks, results, errors, names } = getSnapshot();
          const report = run.report();
          expect(names).toEqual(Object.keys(report.tasks));
          const entries = Object.values(tasks).map(
            ({ result, error, previous, ...entry }) => entry,
          );
          expect(entries).toEqual(Object.values(report.tasks));
          expect(Object.entries(results)).toEqual(Object.entries(report.results));
          expect(Object.values(errors).map((it) => it.message)).toEqual(
            Object.values(report.errors),
          );
        }
      },
    );
    await fc.assert(property, { seed: 13, numRuns: 20 });
  });
});

describe("subscribe", () => {
  test("calls a listener only for a new snapshot, and no more once it has stopped", async () => {
    const { clock, takes, start } = createHarness();
    const run = start(createPlan().task("a", takes(5)).task("b", takes(10)));
    await clock.advance(1);
    const store = createRunStore(run);
    const [first, second] = [record(store), record(store)];
    run.task("a").setPriority(1);
    await clock.advance(4);
    first.unsubscribe();
    first.unsubscribe();
    await clock.advance(5);
    expect(first.snapshots.map((it) => it.results)).toEqual([{ a: "a" }]);
    expect(second.snapshots.map((it) => it.status)).toEqual(["running", "done"]);
  });

  test("a listener that throws does not reach the others", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const run = createPlan()
      .task("a", () => 1)
      .start();
    const store = createRunStore(run);
    store.subscribe(() => JSON.parse("{"));
    const { snapshots } = record(store);
    await run.done;
    expect(snapshots.at(-1).status).toBe("done");
    expect(logged).toHaveBeenCalledWith(expect.any(String), expect.any(SyntaxError));
  });

  test("a large run's changes come in batches, and none is left out", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => vi.useRealTimers());
    const { clock, start } = createHarness();
    let plan = createPlan({ live: true });
    for (let at = 0; at < 1280; at++)
      plan = plan.task(`t${at}`, { needs: at ? `t${at - 1}` : [], run: async () => Math.random() });
    const run = start(plan);
    const store = createRunStore(run);
    const { snapshots, unsubscribe } = record(store);
    await run.settled();
    vi.runAllTimers();
    expect(snapshots.at(-1).progress.done).toBe(1280);
    // A task changes in at most three turns, and a batch has one task in 64.
    expect(snapshots.splice(0).length).toBeLessThanOrEqual(3 * 64 + 2);

    run.task("t1279").rerun();
    await run.settled();
    expect([snapshots, store.getSnapshot().results]).toEqual([[], run.report().results]);
    vi.advanceTimersByTime(26);
    expect(snapshots).toEqual([store.getSnapshot()]);

    run.task("t1279").rerun();
    await clock.advance(0);
    unsubscribe();
    expect(vi.getTimerCount()).toBe(0);
  });
});

test("a wrong argument is refused by name", () => {
  const plan = createPlan().task("a", () => 1);
  expect(thrownBy(() => createRunStore(plan)).message).toMatch(/takes a run, but got a plan/);
  expect(thrownBy(() => createRunStore()).message).toMatch(/takes a run, but got undefined/);
  expect(thrownBy(() => createRunStore(plan.start()).subscribe({}))).toMatchObject({
    code: "invalid-plan",
    message: "`subscribe` takes a function, but got another kind of object.",
  });
});
