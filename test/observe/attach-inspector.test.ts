import { createPlan, runOf } from "planchart";
import { taskMachine } from "planchart/machines";
import { attachInspector } from "planchart/observe";
import { describe, expect, test } from "vitest";
import { createActor, createMachine } from "xstate";
import { createRecorder, manyTasks, whole } from "./recorder.js";

const never = () => new Promise(() => {});

describe("attachInspector", () => {
  test("tells of the tasks as they are, and then of what happens until it is unsubscribed", async () => {
    const text = "x".repeat(5000);
    const run = createPlan({ id: "site", grace: 0 })
      .task("text", () => text)
      .task("bad", { optional: true, run: () => Promise.reject(new RangeError("too far")) })
      .task("slow", never)
      .task("slower", never)
      .start();
    await Promise.allSettled([run.task("text").result(), run.task("bad").result()]);
    const { inspect, delivered } = createRecorder();
    const subscription = attachInspector(run, inspect);
    run.task("slow").resolve(text);
    await run.task("slow").result();
    subscription.unsubscribe();
    await run.cancel();

    const { tree, chart, last } = await delivered();
    expect(tree.slice(1)).toEqual(["text", "bad", "slow", "slower"].map((it) => ["site", it]));
    expect(chart("slow")).toEqual(whole(taskMachine));
    expect(last("bad").context.error).toMatchObject({ name: "RangeError", message: "too far" });
    for (const name of ["text", "slow"]) {
      expect(last(name).context.result).toBe(`${text.slice(0, 2000)}… (5000 characters)`);
    }
    expect(last("slower").value).toEqual({ running: "working" });
  });

  test("shows the machine that invoked the plan", async () => {
    const src = createPlan().task("pay", never).machine;
    const shop = createActor(
      createMachine({ id: "shop", invoke: { id: "checkout", src } }),
    ).start();
    const { inspect, delivered } = createRecorder();
    attachInspector(runOf(shop.getSnapshot().children.checkout), inspect);
    expect((await delivered()).tree).toEqual([
      [undefined, "shop"],
      ["shop", "checkout"],
      ["checkout", "pay"],
    ]);
    shop.stop();
  });

  test("names a wrong argument", () => {
    const plan = createPlan();
    expect(() => attachInspector(plan, () => {})).toThrow("a run or an actor, but got a plan");
    expect(() => attachInspector(plan.start(), { inspect() {} })).toThrow("inspector's `inspect`");
  });
});

describe("a plan's snapshot", () => {
  const childrenOf = (run) => run.actor.getSnapshot().children;

  test("has each task's actor as a child, whatever its name", async () => {
    const run = createPlan().task("__proto__", never).task("toString", never).start();
    expect(Object.entries(childrenOf(run))).toEqual(
      ["__proto__", "toString"].map((name) => [name, run.task(name).actor]),
    );
    expect(["toString" in childrenOf(run), "other" in childrenOf(run)]).toEqual([true, false]);
  });

  test("has no child for a task that was forgotten", async () => {
    const run = createPlan({ open: true, keep: 1 }).start();
    for (const name of ["a", "b", "c"]) await run.add(name, () => 1).result();
    await run.idle();
    expect(Object.keys(childrenOf(run))).toEqual(["c"]);
  });

  test("has its children when it is restored as ended", async () => {
    const plan = createPlan({ tasks: manyTasks(2) });
    const run = plan.start();
    await run.done;
    const restored = createActor(plan.machine, { snapshot: run.actor.getPersistedSnapshot() });
    expect(Object.keys(restored.start().getSnapshot().children)).toEqual(["t0", "t1"]);
  });

  test("keeps its identity through an event that changes nothing", () => {
    const { actor } = createPlan().task("a", never).start();
    const before = actor.getSnapshot();
    actor.send({ type: "resume" });
    expect(actor.getSnapshot()).toBe(before);
  });

  test("has the run's status as its output in JSON, and no results", async () => {
    const run = createPlan({ tasks: { big: () => 1n, ...manyTasks(50) } }).start();
    await run.done;
    expect(JSON.parse(JSON.stringify(run.actor.getSnapshot())).output).toEqual({ status: "done" });
  });
});
