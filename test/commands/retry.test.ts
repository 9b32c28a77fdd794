import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { launchers } from "../calls/shop.js";
import { createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

/** An upload of four parts of 10 ms, which fails at part 3 while `server.isDown`. */
function setUp() {
  const harness = createHarness();
  const [server, sent] = [{ isDown: true }, []];
  async function upload({ resumeFrom = 0, checkpoint, progress, signal }) {
    for (let part = resumeFrom; part < 4; part++) {
      await harness.clock.sleep(10, signal);
      if (part === 3 && server.isDown) throw new Error("down");
      sent.push(part);
      checkpoint(part + 1);
      progress((part + 1) / 4);
    }
  }
  return { ...harness, server, sent, upload };
}

describe("retry", () => {
  test("goes on from the checkpoint with its progress, and a second click does nothing", async () => {
    const { start, clock, server, sent, upload } = setUp();
    const run = start(createPlan({ live: true }).task("file", upload));
    await clock.runAll();
    server.isDown = false;
    run.task("file").retry();
    await clock.advance(5);
    expect(run.task("file").report()).toMatchObject({ state: "running", progress: 0.75 });
    run.task("file").retry();
    await clock.advance(5);
    expect([run.task("file").state, sent]).toEqual(["done", [0, 1, 2, 3]]);
    run.task("file").retry();
    expect(run.task("file").state).toBe("done");
  });

  test("takes up a cancelled task from its checkpoint", async () => {
    const { start, clock, server, sent, upload } = setUp();
    server.isDown = false;
    const run = start(createPlan({ live: true }).task("file", upload));
    await clock.advance(25);
    run.task("file").cancel();
    await clock.runAll();
    run.task("file").retry();
    await clock.runAll();
    expect([run.task("file").state, sent]).toEqual(["done", [0, 1, 2, 3]]);
  });

  test("runs the failed tasks that it needs, and no done or unrelated one", async () => {
    const { start, clock, server, upload, takes, fails, starts } = setUp();
    const tasks = {
      session: takes(1),
      user: { needs: "session", run: upload },
      team: { needs: "user", run: takes(1) },
      widget: { needs: "team", run: takes(1) },
      other: fails(1, new Error("no")),
    };
    const run = start(createPlan({ live: true, tasks }));
    await clock.runAll();
    server.isDown = false;
    run.actor.send({ type: "task.retry", name: "widget" });
    await clock.runAll();
    expect(taskOutcomes(run.report())).toMatchObject({ widget: "done", other: "failed" });
    expect(starts).toEqual(["session", "other", "team", "widget"]);
  });

  test("works in an open run, which then ends as done", async () => {
    const { start, clock, server, upload, finish } = setUp();
    const run = start(createPlan({ open: true, onFailure: "continue" }));
    const file = run.add("file", upload);
    await clock.runAll();
    server.isDown = false;
    file.retry();
    run.close();
    expect(await finish(run)).toMatchObject({ status: "done", errors: {} });
  });

  test.each(Object.entries(launchers))("finds its checkpoint through %s", async (_, launcher) => {
    const { clock, server, sent, upload } = setUp();
    const [launch, plan] = [launcher(clock), createPlan({ live: true }).task("file", upload)];
    await launch(plan);
    await clock.runAll();
    server.isDown = false;
    (await launch(plan)).task("file").retry();
    await clock.advance(1);
    const run = await launch(plan);
    expect(run.task("file").report().progress).toBe(0.75);
    await clock.runAll();
    expect([run.task("file").state, sent]).toEqual(["done", [0, 1, 2, 3]]);
  });

  test("is refused once the run has ended", async () => {
    const { start, finish, upload } = setUp();
    const run = start(createPlan().task("file", upload));
    await finish(run);
    expect(thrownBy(() => run.task("file").retry()).code).toBe("closed");
  });
});

test("a task with a checkpoint keeps its progress through a pause", async () => {
  const { start, clock, upload } = setUp();
  const run = start(createPlan().task("file", upload));
  await clock.advance(35);
  run.task("file").pause();
  await clock.advance(1);
  const paused = run.progress().fraction;
  run.task("file").resume();
  await clock.advance(1);
  expect([paused, run.progress().fraction]).toEqual([0.75, 0.75]);
});

describe("remove", () => {
  const open = { open: true, onFailure: "continue" };

  test("forgets a task, its failure and its place in the counts, and frees its name", async () => {
    const { start, clock, finish, takes, fails } = createHarness();
    const run = start(createPlan(open));
    run.add("good", takes(1));
    const bad = run.add("bad", fails(1, new Error("no")));
    await clock.runAll();
    bad.remove();
    expect([run.has("bad"), run.progress()]).toMatchObject([false, { total: 1, failed: 0 }]);
    run.add("bad", takes(1));
    bad.remove();
    run.close();
    const { status, results } = await finish(run);
    expect([status, results]).toEqual(["done", { good: "good", bad: "bad" }]);
  });

  test.each(Object.entries(launchers))("lasts through %s", async (_, launcher) => {
    const { clock, finish } = createHarness();
    const body = vi.fn(({ name }) => (name === "bad" ? Promise.reject(new Error("no")) : 1));
    const [launch, plan] = [launcher(clock), createPlan({ ...open, load: () => body })];
    const first = await launch(plan);
    for (const name of ["good", "bad", "kept"]) first.add(name, body);
    await clock.runAll();
    first.task("bad").remove();
    first.actor.send({ type: "task.remove", name: "good" });
    await clock.runAll();
    const run = await launch(plan);
    expect(run.progress()).toMatchObject({ total: 1, done: 1, failed: 0 });
    run.close();
    const { status, tasks } = await finish(run);
    expect([status, Object.keys(tasks), body.mock.calls.length]).toEqual(["done", ["kept"], 3]);
  });

  test.each([
    ["declared", "the plan declares it"],
    ["slow", "it has not settled"],
    ["needed", '"slow" needs it'],
    ["charge", "its `undo` may be due"],
  ])("is refused for the task %j", async (name, reason) => {
    const { start, clock, takes } = createHarness();
    const run = start(createPlan(open).task("declared", takes(1)));
    run.add("needed", takes(1));
    run.add("slow", { needs: "needed", run: takes(100) });
    run.add("charge", { run: takes(1), undo() {} });
    await clock.advance(10);
    expect(thrownBy(() => run.task(name).remove()).message).toContain(reason);
    expect(run.has(name)).toBe(true);
  });
});
