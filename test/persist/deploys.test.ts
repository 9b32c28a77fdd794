import { createPlan, runOf } from "planchart";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { taskOutcomes } from "../support/harness.js";
import { never, setUpReplicas, withApproval, wrap } from "./replicas.js";

describe("a task that a deploy puts before a done one", () => {
  /** Parks an order after its charge, and gives the plan that has `fraud` before that. */
  async function deploy(fraud, link = "needs") {
    const harness = setUpReplicas();
    const { takes, park } = harness;
    const refund = vi.fn();
    const charge = { run: vi.fn(), undo: refund };
    const rest = (plan) =>
      plan
        .task("pack", { needs: "charge", run() {} })
        .task("ship", { needs: "pack", after: "approved", run: takes(1) });
    await park(rest(withApproval().task("charge", charge)));
    const plan = rest(
      withApproval()
        .task("fraud", fraud(harness))
        .task("charge", { ...charge, [link]: "fraud" }),
    );
    const run = await harness.open(plan);
    run.publish("approved", true);
    return { ...harness, plan, run, refund, charge: charge.run };
  }

  test("is waited for by the done one's dependents, and `explain` says so", async () => {
    const { run, clock, finish, log, charge } = await deploy(({ takes }) => takes(300));
    await clock.advance(10);
    expect(run.explain("ship").waitingFor).toEqual([{ kind: "task", name: "fraud" }]);
    expect((await finish(run)).status).toBe("done");
    expect(log).toEqual(["fraud+0", "fraud-300", "ship+300", "ship-301"]);
    expect(charge).toHaveBeenCalledTimes(1);
  });

  test("is still waited for after another restart", async () => {
    const { run, plan, open, clock, finish, log } = await deploy(({ takes }) => takes(300));
    await clock.advance(10);
    await run.release();
    await finish(await open(plan));
    expect(log.slice(2)).toEqual(["fraud+10", "fraud-310", "ship+310", "ship-311"]);
  });

  test("has the order refunded if it fails", async () => {
    const { run, finish, starts, refund } = await deploy(({ fails }) => fails(300, new Error("x")));
    expect((await finish(run)).status).toBe("failed");
    expect(starts).toEqual(["fraud"]);
    expect(refund).toHaveBeenCalledTimes(1);
  });

  test.each([
    ["fails", (task) => task.reject(new Error("fraud"))],
    ["is cancelled", (task) => task.cancel()],
  ])("cancels the dependents if it %s, though the run goes on", async (_, end) => {
    const { run, clock, finish, starts } = await deploy(({ takes }) => ({
      optional: true,
      run: takes(300),
    }));
    await clock.advance(10);
    end(run.task("fraud"));
    expect((await finish(run)).tasks.ship.state).toBe("cancelled");
    expect(starts).toEqual(["fraud"]);
  });

  test("stops nothing if it is skipped", async () => {
    const { run, finish } = await deploy(() => ({ when: () => false, run: never }));
    expect(taskOutcomes(await finish(run))).toMatchObject({ fraud: "not-needed", ship: "done" });
  });

  test("only delays them if the done one merely comes `after` it", async () => {
    const fraud = ({ fails }) => ({ optional: true, run: fails(300, new Error("x")) });
    const { run, finish, log } = await deploy(fraud, "after");
    await finish(run);
    expect(log).toEqual(["fraud+0", "fraud-300", "ship+300", "ship-301"]);
  });

  test("is waited for inside a nested plan", async () => {
    const { open, clock, takes, finish, log } = setUpReplicas();
    const ship = { needs: "charge", run: takes(100) };
    const first = await open(
      wrap(
        createPlan()
          .task("charge", () => {})
          .task("ship", ship),
      ),
    );
    await clock.advance(10);
    await first.release();
    const inner = createPlan()
      .task("fraud", takes(300))
      .task("charge", { needs: "fraud", run: takes(1) })
      .task("ship", ship);
    await finish(await open(wrap(inner)));
    expect(log.slice(2)).toEqual(["fraud+10", "fraud-310", "ship+310", "ship-410"]);
  });
});

describe("a rollback", () => {
  test("opens a run that had ended, although `keep` has forgotten the new task", async () => {
    const { open, finish } = setUpReplicas();
    const plan = createPlan({ keep: 0 }).task("a", () => 1);
    for (const deployed of [plan, plan.task("check", () => 1), plan]) {
      expect((await finish(await open(deployed))).status).toBe("done");
    }
  });

  const v1 = withApproval().task("ship", { after: "approved", run: () => "van" });
  const v2 = v1.task("survey", { needs: "ship", run: () => "sent" });

  test("drops a task that never started, and tells `onError` once", async () => {
    const { park, open, read, onError, finish } = setUpReplicas();
    await park(v1);
    await park(v2);
    expect(Object.keys((await read(v1)).report().tasks)).toEqual(["ship"]);
    await park(v1);
    const run = await open(v1);
    run.publish("approved", true);
    expect((await finish(run)).results).toEqual({ ship: "van" });
    expect(onError.mock.calls).toEqual([
      [expect.objectContaining({ message: expect.stringContaining('lacks "survey"') })],
    ]);
  });

  test("can be rolled forward again", async () => {
    const { park, open, finish } = setUpReplicas();
    for (const plan of [v2, v1]) await park(plan);
    const run = await open(v2);
    run.publish("approved", true);
    expect((await finish(run)).results).toEqual({ ship: "van", survey: "sent" });
  });

  test("is refused if the task had started, unless `renamed` drops it", async () => {
    const { park, open, records } = setUpReplicas();
    const early = v1.task("survey", () => "sent");
    await park(early);
    const before = [...records];
    await expect(open(v1)).rejects.toMatchObject({ code: "invalid-save" });
    expect(records).toEqual(before);
    // Replicas of both versions take turns during a rolling deploy.
    for (let turn = 0; turn < 2; turn++) {
      expect((await park(v1, { renamed: { survey: null } })).has("survey")).toBe(false);
      expect((await park(early)).report().results).toEqual({ survey: "sent" });
    }
  });

  test("goes on inside a nested plan", async () => {
    const { open, clock, takes, finish, starts } = setUpReplicas();
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const inner = createPlan()
      .task("charge", takes(1))
      .task("ship", { needs: "charge", run: takes(100) });
    const first = await open(wrap(inner.task("survey", { needs: "ship", run() {} })));
    await clock.advance(10);
    await first.release();
    const run = await open(wrap(inner));
    await clock.advance(10);
    expect(runOf(run.task("inner").nested).has("survey")).toBe(false);
    expect((await finish(run)).status).toBe("done");
    expect(starts).toEqual(["charge", "ship", "ship"]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('lacks "survey"')]]);
  });
});

describe("a chain in `renamed`", () => {
  const planOf = (name) =>
    withApproval()
      .task(name, () => `by ${name}`)
      .task("ship", { after: "approved", run() {} });

  test.each([[["a"]], [["b"]], [["a", "b"]]])("is followed from %j", async (earlier) => {
    const { park, read } = setUpReplicas();
    for (const name of earlier)
      await park(planOf(name), { renamed: name === "b" ? { a: "b" } : undefined });
    const options = { renamed: { a: "b", b: "c" } };
    for (const open of [read, park, park, read])
      expect((await open(planOf("c"), options)).report().results).toEqual({
        c: `by ${earlier[0]}`,
      });
  });

  test("stops at a name that the plan has, so two tasks can swap", async () => {
    const { park } = setUpReplicas();
    const plan = planOf("a").task("b", () => "by b");
    await park(plan);
    const run = await park(plan, { renamed: { a: "b", b: "a" } });
    expect(run.report().results).toEqual({ a: "by b", b: "by a" });
  });

  test("may end in `null`, and is refused if it is a loop", async () => {
    const { park, open } = setUpReplicas();
    await park(planOf("a"));
    await expect(open(planOf("c"), { renamed: { a: "b", b: "a" } })).rejects.toMatchObject({
      code: "invalid-save",
    });
    const run = await park(planOf("c"), { renamed: { a: "b", b: null } });
    expect(run.report().results).toEqual({ c: "by c" });
  });
});
