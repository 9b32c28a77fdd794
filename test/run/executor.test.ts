import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { createHarness, taskOutcomes } from "../support/harness.js";

const never = () => expect.unreachable("the run called a body");

function createManualExecutor(takes = (_name) => true) {
  const works = [];
  const join = vi.fn(() => (work) => takes(work.context.name) && works.push(work) > 0);
  return { works, executor: { join } };
}

describe("an executor", () => {
  test("gets the attempts that it takes, and the run keeps the retries", async () => {
    const { works, executor } = createManualExecutor((name) => name === "far");
    const run = createPlan()
      .task("near", () => 1)
      .task("far", { needs: "near", retry: 1, run: never })
      .task("last", { needs: "far", priority: 7, run: ({ results }) => results.far })
      .start({ executor });
    expect(executor.join).toHaveBeenCalledWith(run);
    run.flush();
    works[0].fail("no");
    works[0].succeed("too late");
    run.flush();
    expect(works[1]).toMatchObject({ priority: 7, context: { attempt: 2, results: { near: 1 } } });
    works[1].succeed(2);
    expect((await run.done).results.last).toBe(2);
  });

  test("says what a body waits for, and no timeout runs until it begins", async () => {
    const { works, executor } = createManualExecutor();
    const { clock, start, finish } = createHarness();
    const run = start(createPlan().task("a", { timeout: 10, run: never }), { executor });
    await clock.advance(50);
    const changed = vi.fn();
    run.on("change", changed);
    works[0].begin();
    works[0].waitFor("a free desk");
    await clock.advance(50);
    expect(changed).toHaveBeenCalled();
    expect(run.explain("a")).toEqual({
      state: "running",
      waitingFor: [{ kind: "worker", name: "a" }],
      text: '"a" waits for a free desk.',
    });
    works[0].begin();
    await clock.advance(9);
    expect([run.explain("a").waitingFor, works[0].context.signal.aborted]).toEqual([[], false]);
    await clock.advance(1);
    works[0].begin();
    expect((await finish(run)).errors.a.code).toBe("timeout");
    expect(clock.now()).toBe(5110);
  });

  test("fails the task that it throws on, and refuses a run by throwing from join", async () => {
    const plan = createPlan().task("a", never);
    const broken = { join: () => () => JSON.parse("{") };
    await expect(plan.run({ executor: broken })).rejects.toMatchObject({ code: "failed" });
    expect(() => plan.start({ executor: { join: () => JSON.parse("{") } })).toThrow(SyntaxError);
    expect(() => plan.start({ executor: {} })).toThrow("`executor` must be an object with `join`");
  });
});

describe("flush", () => {
  test("runs all that needs no waiting, with no recursion", async () => {
    let plan = createPlan().task("t0", () => 0);
    for (let at = 1; at < 5000; at++)
      plan = plan.task(`t${at}`, { needs: `t${at - 1}`, run: () => at });
    const run = plan.start();
    const received = [];
    run.on("plan", ({ status }) => received.push(status));
    run.flush();
    run.flush();
    expect([run.status, received]).toEqual(["done", ["done"]]);
    expect((await run.done).results.t4999).toBe(4999);
  });

  test("does nothing within a body, a listener or a transition", async () => {
    const log = [];
    const body = ({ name }) => {
      log.push(`${name}+`);
      run.flush();
      log.push(`${name}-`);
    };
    const run = createPlan({ tasks: { a: body, b: body, c: { needs: "a", run: body } } }).start();
    run.on("task", () => run.flush());
    run.actor.subscribe(() => run.flush());
    run.pause();
    run.resume();
    expect(taskOutcomes(await run.done)).toEqual({ a: "done", b: "done", c: "done" });
    expect(log.join(" ")).toBe("a+ a- b+ b- c+ c-");
  });
});
