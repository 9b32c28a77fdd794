import { createPlan, runOf } from "planchart";
import { expect, test, vi } from "vitest";
import { createActor, createMachine, SimulatedClock, toPromise } from "xstate";
import { quiet } from "../../src/testing/quiet.js";
import { createHarness, taskOutcomes } from "../support/harness.js";

const plan = createPlan({ id: "demo", topics: { go: { external: true } } })
  .task("a", { after: "go", out: "t", run: ({ input, publish }) => publish("t", "hi") ?? input })
  .task("b", { in: "t", run: ({ get }) => get("t") });

test("plan.machine takes the input and commands, and its output is the report", async () => {
  const actor = createActor(plan.machine, { input: 7 }).start();
  actor.send({ type: "publish", topic: "go", value: true });
  const report = await toPromise(actor);
  expect(report).toMatchObject({ status: "done", results: { a: 7, b: "hi" } });
  expect(await runOf(actor).done).toBe(report);
});

test("runOf gives an actor's one handle, before its start too", async () => {
  const actor = createActor(plan.machine.provide({}));
  const run = runOf(actor);
  expect(run.task("b").actor.getSnapshot().matches("waiting")).toBe(true);
  actor.start();
  expect(runOf(actor)).toBe(run);
  expect((await run.cancel()).status).toBe("cancelled");
  expect(() => runOf(run.task("a").actor)).toThrow("an actor of a `plan.machine`");
});

test("a wrong command is refused, and leaves the run unharmed", async () => {
  const actor = createActor(plan.machine).start();
  const refused = [];
  actor.on("refused", ({ error }) => refused.push(error.code));
  actor.send({ type: "task.cancel", name: "nobody" });
  actor.send({ type: "publish", topic: "t", value: 1 });
  actor.send({ type: "task.setPriority", name: "a", priority: Number.NaN });
  actor.send({ type: "task.resolve", name: "a", value: 1 });
  expect((await toPromise(actor)).results).toEqual({ a: 1, b: 1 });
  expect(refused).toEqual(["undeclared", "undeclared", "invalid-plan"]);
});

test("it uses its actor's clock", async () => {
  const clock = new SimulatedClock();
  const slow = createPlan({ grace: 0 }).task("a", {
    timeout: 500,
    run: () => new Promise(() => {}),
  });
  const actor = createActor(slow.machine, { clock }).start();
  await quiet();
  clock.increment(500);
  expect(actor.getSnapshot().output.tasks.a).toMatchObject({ state: "failed", endedAt: 500 });
});

test("an inspector sees each task as a named actor, and events between them", async () => {
  const events = [];
  const run = plan.start({ inspect: (event) => events.push(event) });
  run.publish("go", true);
  await run.done;
  const actors = events.filter(({ type }) => type === "@xstate.actor");
  expect(actors.map(({ actorRef }) => actorRef.id)).toEqual(["demo", "a", "b"]);
  const traffic = events
    .filter(({ type, sourceRef }) => type === "@xstate.event" && sourceRef)
    .map(({ sourceRef, event, actorRef }) => `${sourceRef.id} ${event.type} ${actorRef.id}`);
  expect(traffic).toEqual(
    expect.arrayContaining(["demo task.start a", "a body.publish demo", "demo topic.answer b"]),
  );
});

/** What @xstate/react does to an actor when an effect is cleaned up, so that it can start again. */
function stopRestartably(actor) {
  const snapshot = actor.getSnapshot();
  actor.stop();
  Object.assign(actor, { _processingStatus: 0, _snapshot: snapshot });
}

test.each([0, 5])("a stop and a restart in one tick, %d ms in, is no stop", async (at) => {
  const { takes, clock, log } = createHarness();
  const actor = createActor(createPlan().task("a", takes(10)).machine, { clock }).start();
  if (at > 0) await clock.advance(at);
  stopRestartably(actor);
  actor.start();
  await clock.runAll();
  expect([(await runOf(actor).done).status, log]).toEqual(["done", ["a+0", "a-10"]]);
});

test("a later restart finds the run cancelled, and nothing is logged", async () => {
  const warned = vi.spyOn(console, "warn");
  const { takes, clock } = createHarness();
  const actor = createActor(createPlan().task("a", takes(10)).machine, { clock }).start();
  await clock.advance(5);
  stopRestartably(actor);
  await clock.advance(1);
  expect(taskOutcomes(await toPromise(actor.start()))).toEqual({ a: "cancelled" });
  expect(runOf(actor).task("a").actor.getSnapshot().status).toBe("stopped");
  expect(warned).not.toHaveBeenCalled();
});

test("an invoked plan goes on when its parent is started again later", async () => {
  const { takes, clock, log } = createHarness();
  const plan = createPlan({ concurrency: 1 })
    .task("a", takes(2))
    .task("b", takes(10))
    .task("c", takes(1));
  const parent = createActor(createMachine({ invoke: { id: "plan", src: plan.machine } }), {
    clock,
  }).start();
  const child = parent.getSnapshot().children.plan;
  await clock.advance(5);
  const _snapshot = child.getSnapshot();
  stopRestartably(parent);
  Object.assign(child, { _processingStatus: 0, _snapshot });
  await clock.advance(95);
  parent.start();
  await clock.runAll();
  expect(log).toEqual(["a+0", "a-2", "b+2", "b-5", "b+100", "b-110", "c+110", "c-111"]);
  expect(await runOf(child).done).toMatchObject({ status: "done", tasks: { b: { attempts: 1 } } });
  expect(await runOf(child).task("a").result()).toBe("a");
});
