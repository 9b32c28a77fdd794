import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

/** A harness whose `undo` takes time, and notes each task and result as it starts. */
function withUndos() {
  const harness = createHarness();
  const undone = [];
  const undo = async ({ name, result, signal }) => {
    undone.push(`${name} ${result} at ${harness.clock.now()}`);
    await harness.clock.sleep(2, signal);
  };
  return Object.assign(harness, { undo, undone });
}

const order = ({ takes, fails, undo }, options = {}) =>
  createPlan(options)
    .task("reserve", { undo, run: takes(1) })
    .task("price", { needs: "reserve", run: takes(1) })
    .task("charge", { needs: "price", undo, run: takes(1) })
    .task("ship", { needs: "charge", undo, run: fails(1, new Error("no van")) })
    .task("close", { after: "reserve", cleanup: true, needs: "charge", run: takes(1) });

const viaJson = (run) => JSON.parse(JSON.stringify(run.save()));

describe("undo", () => {
  test.each(["stop", "finish", "continue"])(
    "goes backwards and before the cleanup, with onFailure %s",
    async (onFailure) => {
      const harness = withUndos();
      const { takes, fails, undo, undone, log } = harness;
      const plan = createPlan({ onFailure, keep: 0 })
        .task("reserve", { undo, run: takes(1) })
        .task("price", { needs: "reserve", run: takes(1) })
        .task("charge", { needs: "price", undo, run: takes(1) })
        .task("ship", { needs: "charge", undo, run: fails(1, "no van") })
        .task("close", { after: "ship", cleanup: true, run: takes(1) });
      const run = harness.start(plan);
      const { status, tasks, undoErrors } = await harness.finish(run);
      expect([undone, log.at(-2)]).toEqual([
        ["charge charge at 4", "reserve reserve at 6"],
        "close+8",
      ]);
      expect([status, tasks.charge.undo, tasks.ship.undo, undoErrors]).toEqual([
        "failed",
        "done",
        undefined,
        {},
      ]);
      expect(run.progress()).toMatchObject({ total: 5, done: 4, failed: 1 });
    },
  );

  test("gets what a body returned after its abort, and nothing of one that never ended or started", async () => {
    const { start, finish, clock, ignoresAbort, undo, undone } = withUndos();
    const run = start(
      createPlan({ grace: 20 })
        .task("late", { undo, run: ignoresAbort(10) })
        .task("hung", { undo, run: () => new Promise(() => {}) })
        .task("next", { undo, needs: "late", run() {} }),
    );
    await clock.advance(5);
    run.cancel();
    expect((await finish(run)).results).toEqual({});
    expect(undone.sort()).toEqual(["hung undefined at 25", "late late at 25"]);
  });

  test("keeps the task's limits, retries and timeout, and a failure stops no other", async () => {
    const { start, clock, takes, fails, undo, undone } = withUndos();
    const attempts = [];
    const hang = ({ attempt, signal }) => attempts.push(attempt) && clock.sleep(99, signal);
    const plan = createPlan({ resources: { db: 1 } })
      .task("a", { uses: { db: 1 }, undo, run: takes(1) })
      .task("b", { uses: { db: 1 }, undo, run: takes(1) })
      .task("c", { needs: ["a", "b"], timeout: 5, retry: 1, undo: hang, run: takes(1) })
      .task("d", { needs: "c", run: fails(1, new Error("no")) });
    const failed = plan.run({ clock }).catch((error) => error);
    await clock.runAll();
    const { message, report } = await failed;
    expect([attempts, undone.map((entry) => entry.slice(-2))]).toEqual([
      [1, 2],
      ["14", "16"],
    ]);
    expect(report).toMatchObject({
      tasks: { c: { undo: "failed" } },
      undoErrors: { c: { code: "timeout" } },
    });
    expect(message).toBe('Task "d" failed: no (The undo of "c" failed.)');

    const run = start(plan);
    await clock.advance(5);
    expect(run.explain("a").text).toBe('"a" is done. "undo a" waits for task "undo c" (running).');
  });

  test("is not called when the actor is stopped, or the run is done", async () => {
    const { start, run, clock, takes, undo, undone } = withUndos();
    const plan = createPlan()
      .task("a", { undo, run: takes(1) })
      .task("b", takes(9));
    await run(plan);
    const stopped = start(plan);
    await clock.advance(5);
    stopped.actor.stop();
    await clock.runAll();
    expect([(await stopped.done).status, undone]).toEqual(["cancelled", []]);
  });

  test.each([false, true])(
    "reaches into a nested plan that is done, after a restart: %s",
    async (restarts) => {
      const { start, finish, clock, takes, fails, undo, undone } = withUndos();
      const inner = createPlan()
        .task("a", { undo, run: takes(1) })
        .task("b", { needs: "a", undo, run: takes(1) });
      const plan = createPlan()
        .task("inner", inner)
        .task("last", { needs: "inner", run: fails(5, "no") });
      let run = start(plan);
      await clock.advance(2);
      if (restarts) {
        const resume = viaJson(run);
        run.actor.stop();
        run = start(plan, { resume });
      }
      expect((await finish(run)).tasks.inner.undo).toBe("done");
      expect(undone).toEqual(["b b at 7", "a a at 9"]);
    },
  );

  test.each(["restore", "resume"])(
    "that has begun is finished by %s, and nothing is retried",
    async (how) => {
      const harness = withUndos();
      const plan = order(harness);
      const first = harness.start(plan);
      await harness.clock.advance(7);
      const save = viaJson(first);
      first.actor.stop();
      harness.starts.length = harness.undone.length = 0;
      const report = await harness.run(plan, { [how]: save });
      expect([harness.starts, harness.undone]).toEqual([["close"], ["reserve reserve at 7"]]);
      expect(report).toMatchObject({
        status: "failed",
        errors: { ship: { message: "no van" } },
        tasks: { charge: { undo: "done" } },
      });
    },
  );

  test("covers a body that was lost in a crash, and names an added task that cannot be loaded", async () => {
    const { start, finish, clock, takes, undo, undone } = withUndos();
    const plan = createPlan({ open: true }).task("lost", { undo, run: takes(9) });
    const first = start(plan);
    first.add("added", { undo, run: takes(1) });
    await clock.advance(2);
    const second = start(plan, { resume: viaJson(first) });
    first.actor.stop();
    second.cancel();
    expect((await finish(second)).undoErrors.added.message).toContain("`load` does not know it");
    expect(undone).toEqual(["lost undefined at 2"]);
  });
});

describe("undo and cleanup", () => {
  test.each([
    [true, ["open+0", "work+1", "close+8"]],
    [false, ["open+0", "work+1", "close+6"]],
  ])(
    "a cleanup after a task with an undo waits to see whether the run fails: %s",
    async (doesFail, starts) => {
      const { run, takes, fails, undo, log } = withUndos();
      await run(
        createPlan()
          .task("open", { undo, run: takes(1) })
          .task("close", { after: "open", cleanup: true, run: takes(1) })
          .task("work", { needs: "open", run: doesFail ? fails(5, "no") : takes(5) }),
      );
      expect(log.filter((entry) => entry.includes("+"))).toEqual(starts);
    },
  );

  test("a cleanup that holds what an undo needs, and reads one that waits for it, is a deadlock", async () => {
    const { run, takes, fails, undo } = withUndos();
    const { errors, tasks } = await run(
      createPlan({ resources: { db: 1 } })
        .task("w", { uses: { db: 1 }, undo, run: takes(1) })
        .task("early", takes(2))
        .task("last", { cleanup: true, after: "z", run() {} })
        .task("first", {
          cleanup: true,
          after: "early",
          in: "last",
          uses: { db: 1 },
          run: ({ get }) => get("last"),
        })
        .task("z", fails(9, "no")),
    );
    expect([errors.first.code, tasks.w.undo]).toEqual(["deadlock", "done"]);
  });
});

describe("the undos of a nested plan", () => {
  test("cover what it may have done before a crash", async () => {
    const harness = withUndos();
    const plan = createPlan().task("order", order(harness));
    const first = harness.start(plan);
    await harness.clock.advance(3);
    const second = harness.start(plan, { resume: viaJson(first) });
    first.actor.stop();
    await harness.clock.advance(1);
    second.cancel();
    await harness.finish(second);
    const names = harness.undone.map((entry) => entry.split(" ")[0]);
    expect(names.sort()).toEqual(["charge", "reserve", "ship"]);
  });

  test("are in the outer report if they fail", async () => {
    const { start, finish, clock, takes } = withUndos();
    const undo = () => Promise.reject(new Error("no refund"));
    const inner = createPlan()
      .task("charge", { undo, run: takes(1) })
      .task("ship", takes(9));
    const run = start(createPlan().task("order", inner));
    await clock.advance(2);
    run.cancel();
    const { tasks, undoErrors } = await finish(run);
    expect([tasks.order.undo, undoErrors.order.message]).toEqual([
      "failed",
      'The undo of "charge" failed: no refund',
    ]);
  });

  test.each(["restore", "resume"])("that have begun are finished by %s", async (how) => {
    const harness = withUndos();
    const plan = createPlan().task("order", order(harness));
    const first = harness.start(plan);
    await harness.clock.advance(5);
    const save = viaJson(first);
    first.actor.stop();
    harness.starts.length = harness.undone.length = 0;
    const { status } = await harness.run(plan, { [how]: save });
    expect([status, harness.starts, harness.undone]).toEqual([
      "failed",
      ["close"],
      ["charge charge at 5", "reserve reserve at 7"],
    ]);
  });
});

test.each([false, true])(
  "an undo gets what its work's call was given, not a later input; saved: %s",
  async (isSaved) => {
    const seen = [];
    const undo = ({ result, input, results }) => seen.push([result, input, results]);
    const plan = createPlan({ live: true })
      .task("a", { undo, run: ({ input }) => (input.id === 1 ? "A" : Promise.reject("no")) })
      .task("b", { undo, needs: "a", run: () => "B" });
    let run = plan.start({ input: { id: 1 } });
    await run.settled();
    run.update({ id: 2 });
    await run.settled();
    if (isSaved) run = plan.start({ resume: viaJson(run) });
    await run.cancel();
    expect(seen).toEqual([
      ["B", { id: 1 }, { a: "A" }],
      ["A", { id: 1 }, {}],
    ]);
  },
);

test("the key function of a resumed task's undo gets that task's results", async () => {
  const asked = [];
  const key = ({ results }) => asked.push(results.host) && results.host;
  const plan = createPlan({ live: true, resources: { host: { limit: 1, keyed: true } } })
    .task("host", () => "a")
    .task("put", { needs: "host", uses: { host: { key } }, run() {}, undo() {} });
  const first = plan.start();
  await first.settled();
  const { tasks } = await plan.start({ resume: viaJson(first) }).cancel();
  expect([tasks.put.undo, [...new Set(asked)]]).toEqual(["done", ["a"]]);
});

describe("a deadline", () => {
  test("counts over all attempts and restarts", async () => {
    const { start, finish, clock, fails, starts } = createHarness();
    const plan = createPlan().task("a", { deadline: 25, retry: Infinity, run: fails(10, "no") });
    const first = start(plan);
    await clock.advance(15);
    const resume = viaJson(first);
    first.actor.stop();
    const report = await finish(start(plan, { resume }));
    expect(report).toMatchObject({
      errors: { a: { code: "timeout" } },
      tasks: { a: { endedAt: 25, attempts: 3 } },
    });
    starts.length = 0;
    expect([(await finish(start(plan, { resume }))).status, starts]).toEqual(["failed", []]);
  });

  test("leaves no timer behind", async () => {
    const { run, takes, clock } = createHarness();
    await run(createPlan().task("a", { deadline: 1000, run: takes(1) }));
    expect(clock.now()).toBe(1);
  });
});

describe("a resumed run", () => {
  test("keeps pauses, failures, cancellations and checkpoints, where a restored one retries", async () => {
    const { start, clock, takes, fails, starts } = createHarness();
    const seen = [];
    const upload = async ({ checkpoint, resumeFrom, attempt, signal }) => {
      seen.push([attempt, resumeFrom]);
      checkpoint("half");
      await clock.sleep(10, signal);
    };
    const tasks = { bad: fails(1, new Error("no")), dropped: takes(9), held: takes(9), upload };
    const plan = createPlan({ onFailure: "continue", tasks });
    const first = start(plan);
    await clock.advance(2);
    first.task("dropped").cancel("why");
    first.task("held").pause();
    first.pause();
    const save = viaJson(first);
    first.actor.stop();
    starts.length = 0;
    const resumed = start(plan, { resume: save });
    await clock.runAll();
    expect([resumed.status, starts]).toEqual(["paused", []]);
    resumed.resume();
    await clock.runAll();
    expect(taskOutcomes(resumed.report())).toEqual({
      bad: "failed",
      dropped: "cancelled",
      held: "waiting",
      upload: "done",
    });
    expect(resumed.report().tasks.dropped.reason.cause).toBe("why");
    start(plan, { restore: save });
    await clock.runAll();
    expect([starts, seen]).toEqual([
      ["bad", "dropped", "held"],
      [
        [1, undefined],
        [2, "half"],
        [1, "half"],
      ],
    ]);
  });

  test("stays ended, whatever its failure held", async () => {
    const error = Object.assign(new Error("404"), { status: 404, request: { abort() {} } });
    error.request.error = error;
    const plan = createPlan().task("a", () => Promise.reject(error));
    const first = plan.start();
    await first.done;
    structuredClone(first.save());
    const second = plan.task("new", () => 1).start({ resume: viaJson(first) });
    expect(second.status).toBe("failed");
    expect(await second.done).toMatchObject({
      results: {},
      errors: { a: { message: "404", status: 404 } },
    });
  });

  test("takes a changed plan, and refuses a task that it lacks unless that is renamed", async () => {
    const { start, run, clock, takes, starts } = createHarness();
    const first = start(createPlan({ tasks: { old: takes(1), gone: takes(1), slow: takes(9) } }));
    await clock.advance(2);
    const resume = viaJson(first);
    first.actor.stop();
    starts.length = 0;
    const tasks = {
      renamed: takes(1),
      slow: { needs: "added", run: takes(1) },
      added: { needs: "renamed", run: takes(1) },
    };
    const next = createPlan({ tasks });
    expect(thrownBy(() => next.start({ resume })).message).toMatch(/no task "old".*`renamed`/);
    const renamed = { old: "renamed", gone: null };
    expect(thrownBy(() => createPlan({ id: "other", tasks }).start({ resume, renamed })).code).toBe(
      "invalid-save",
    );
    const { results } = await run(next, { resume, renamed });
    expect([results, starts]).toEqual([
      { renamed: "old", added: "added", slow: "slow" },
      ["added", "slow"],
    ]);
  });

  test("runs a new task in place of the last unfinished one", async () => {
    const { start, run, clock, takes } = createHarness();
    const first = start(createPlan({ tasks: { user: takes(1), fax: takes(9) } }));
    await clock.advance(2);
    const next = createPlan({ tasks: { user: takes(1), mail: takes(1) } });
    const { results } = await run(next, { resume: viaJson(first), renamed: { fax: null } });
    expect(results).toEqual({ user: "user", mail: "mail" });
  });

  test("knows which fields of the input its tasks had read", async () => {
    const { start, clock, takes, starts } = createHarness();
    const tasks = { a: takes(1, ({ input }) => input.a), b: takes(1, ({ input }) => input.b) };
    const plan = createPlan({ live: true, tasks });
    const first = start(plan, { input: { a: 1, b: 1 } });
    await clock.runAll();
    start(plan, { resume: viaJson(first) }).update({ a: 2, b: 1 });
    await clock.runAll();
    expect(starts).toEqual(["a", "b", "a"]);
  });
});
