import { createPlan, runOf } from "planchart";
import { readRun } from "planchart/persist";
import { describe, expect, test, vi } from "vitest";
import { taskOutcomes, thrownBy } from "../support/harness.js";
import { never, setUpReplicas, withApproval, wrap } from "./replicas.js";

const order = (charge = () => "payment 9") =>
  withApproval()
    .task("charge", charge)
    .task("approval", {
      needs: "charge",
      in: "approved",
      deadline: 1000,
      run: ({ get }) => get("approved"),
    })
    .task("ship", { needs: "approval", run: () => "van" });

const explainAll = (run) => Object.keys(run.report().tasks).map(run.explain);

describe("readRun", () => {
  test("shows what the owner sees, with no lock, no write and no call", async () => {
    const { open, read, store, records, clock } = setUpReplicas();
    const charge = vi.fn(() => "payment 9");
    const owner = await open(order(charge), { input: { total: 30 } });
    await clock.advance(10);
    const [before, lock] = [[...records], vi.spyOn(store, "open")];

    const run = await read(order(charge));
    await clock.advance(10);
    expect(run.report()).toEqual(owner.report());
    expect(explainAll(run)).toEqual(explainAll(owner));
    expect(run.progress()).toEqual(owner.progress());
    expect(run.task("approval").calls).toEqual(owner.task("approval").calls);
    expect(run.task("approval").actor.getSnapshot().value).toEqual({ running: "blocked" });
    expect(await run.task("charge").result()).toBe("payment 9");
    expect(await run.settled()).toEqual(owner.report());
    expect(run.input).toEqual({ total: 30 });
    expect([charge.mock.calls.length, lock.mock.calls.length, records]).toEqual([1, 0, before]);
  });

  test("shows a parked run as waiting, even after its deadline, and never changes", async () => {
    const { park, read, clock } = setUpReplicas();
    await park(order());
    await clock.advance(5000);
    const run = await read(order());
    await clock.runAll();
    expect(taskOutcomes(run.report())).toEqual({
      charge: "done",
      approval: "running",
      ship: "waiting",
    });
    expect(run.explain("approval").waitingFor).toEqual([{ kind: "topic", name: "approved" }]);
    expect(run.wakeAt).toBe(1000);
    await expect(run.done).rejects.toMatchObject({ code: "closed" });
  });

  test("shows a backoff, a pause and a wait for a resource", async () => {
    const { open, read, clock, fails } = setUpReplicas();
    const plan = createPlan({ resources: { db: 1 } })
      .task("flaky", { retry: { times: 1, delay: 500 }, run: fails(5, new Error("down")) })
      .task("holder", { uses: { db: 1 }, run: never })
      .task("queued", { uses: { db: 1 }, run: never })
      .task("paused", { needs: "holder", run: never });
    const owner = await open(plan);
    owner.task("paused").pause();
    await clock.advance(10);
    const run = await read(plan);
    expect(explainAll(run)).toEqual(explainAll(owner));
    expect(run.task("flaky").lastError).toMatchObject({ message: "down" });
    expect(run.wakeAt).toBe(505);
  });

  test("shows an undo at work, and then the last report", async () => {
    const { open, read, clock, takes, fails } = setUpReplicas();
    const plan = createPlan()
      .task("charge", { run: takes(1), undo: fails(100, new Error("bank down")) })
      .task("ship", { needs: "charge", run: fails(1, new Error("no van")) });
    const owner = await open(plan);
    await clock.advance(50);
    const undoing = await read(plan);
    expect(undoing.report()).toEqual(owner.report());
    expect(undoing.report().tasks.charge.undo).toBe("running");
    expect(explainAll(undoing)).toEqual(explainAll(owner));

    await clock.runAll();
    const ended = await read(plan);
    expect(await ended.done).toEqual(await owner.done);
    expect(ended.report().undoErrors.charge.message).toBe("bank down");
  });

  const commands = {
    cancel: (run) => run.cancel(),
    pause: (run) => run.pause(),
    resume: (run) => run.resume(),
    close: (run) => run.close(),
    update: (run) => run.update({}),
    add: (run) => run.add("more", () => {}),
    publish: (run) => run.publish("approved", true),
    closeTopic: (run) => run.closeTopic("approved"),
    "task.retry": (run) => run.task("survey").retry(),
    ...Object.fromEntries(
      "cancel pause resume rerun refresh remove resolve reject setPriority"
        .split(" ")
        .map((name) => [`task.${name}`, (run) => run.task("approval")[name](1)]),
    ),
  };

  test.each(Object.keys(commands))("refuses %s", async (name) => {
    const { park, read } = setUpReplicas();
    const plan = order().task("survey", { optional: true, run: () => Promise.reject("down") });
    await park(plan);
    const run = await read(plan);
    const before = run.report();
    expect(thrownBy(() => commands[name](run))).toMatchObject({
      code: "closed",
      message: expect.stringContaining("`readRun`"),
    });
    expect(run.report()).toEqual(before);
  });

  test("needs only the store's `read`, and a key that has a run", async () => {
    const { park, store } = setUpReplicas();
    await park(order());
    const read = (given, key) => readRun(order(), { store: given, key });
    expect((await read({ read: store.read }, "k")).status).toBe("running");
    await expect(read(store, "other")).rejects.toMatchObject({ code: "no-value" });
    await expect(read({ open: store.open }, "k")).rejects.toThrow("a `read` method");
  });

  test("passes over a write that is under way", async () => {
    const { park, read, records } = setUpReplicas();
    await park(order());
    const whole = (await read(order())).report();
    records.push(records.at(-1).slice(0, 10));
    expect((await read(order())).report()).toEqual(whole);
  });
});

describe("readRun of a nested plan", () => {
  const inner = ({ fails }) =>
    createPlan()
      .task("first", () => 1)
      .task("flaky", {
        needs: "first",
        retry: { times: 1, delay: 500 },
        run: fails(5, new Error("down")),
      });
  const inside = (run, name = "inner") => runOf(run.task(name).nested);

  test("explains and opens it at any depth, and refuses commands there", async () => {
    const harness = setUpReplicas();
    const plan = wrap(wrap(inner(harness)));
    const owner = await harness.open(plan);
    await harness.clock.advance(10);
    const run = await harness.read(plan);
    expect(run.explain("inner").waitingFor).toEqual([{ kind: "backoff", name: "flaky" }]);
    expect(run.explain("inner")).toEqual(owner.explain("inner"));
    expect(inside(inside(run)).report()).toEqual(inside(inside(owner)).report());
    expect(run.wakeAt).toBe(505);
    expect(thrownBy(() => inside(run).cancel()).code).toBe("closed");
  });

  test("finds it under its new name", async () => {
    const harness = setUpReplicas();
    await harness.open(wrap(inner(harness)));
    await harness.clock.advance(10);
    const plan = createPlan({ id: "outer" }).task("pay", inner(harness));
    const run = await harness.read(plan, { renamed: { inner: "pay" } });
    expect(inside(run, "pay").report().results).toEqual({ first: 1 });
  });

  test("shows a call that is at work past its deadline, and when to wake", async () => {
    const { open, read, clock } = setUpReplicas();
    const plan = wrap(createPlan().task("slow", { deadline: 100, run: never }));
    const owner = await open(plan);
    await clock.advance(10);
    await owner.release();
    await clock.advance(1000);
    const run = await read(plan);
    expect(inside(run).report().tasks.slow).toMatchObject({ state: "running", attempts: 1 });
    expect(run.wakeAt).toBe(100);
  });

  test("explains its undos", async () => {
    const { open, read, clock } = setUpReplicas();
    const plan = wrap(createPlan().task("charge", { run() {}, undo: never })).task("ship", {
      needs: "inner",
      run: () => Promise.reject(new Error("no van")),
    });
    const owner = await open(plan);
    await clock.advance(10);
    const run = await read(plan);
    expect(run.explain("inner").waitingFor).toEqual([{ kind: "task", name: "undo charge" }]);
    expect(run.explain("inner")).toEqual(owner.explain("inner"));
    expect(runOf(run.task("inner").undo.nested).report().tasks.charge.undo).toBe("running");
  });
});
