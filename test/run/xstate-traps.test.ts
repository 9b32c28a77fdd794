import { createPlan, runOf } from "planchart";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Actor, assign, createActor, fromCallback, spawnChild } from "xstate";

describe("an action that is given to `provide`", () => {
  test.each([
    ["assign", (logic) => assign(({ spawn }) => spawn(logic, { id: "helper" }) && {})],
    ["spawnChild", (logic) => spawnChild(logic, { id: "helper" })],
  ])("can spawn with %s, and the child stops with the run", async (_, action) => {
    const log = [];
    const logic = fromCallback(() => log.push("start") && (() => log.push("stop")));
    const plan = createPlan().task("a", () => new Promise(() => {}));
    const actor = createActor(plan.machine.provide({ actions: { announce: action(logic) } }));
    actor.start().send({ type: "pause" });
    runOf(actor).task("a").setPriority(1);
    expect([Object.keys(actor.getSnapshot().children), log]).toEqual([["a", "helper"], ["start"]]);
    actor.stop();
    expect(log).toEqual(["start", "stop"]);
  });
});

test("the JSON of a first or a restored snapshot has only the counts", () => {
  const { machine } = createPlan().task("a", () => 1);
  const first = createActor(machine);
  const restored = createActor(machine, { snapshot: first.getPersistedSnapshot() });
  for (const actor of [first, restored]) {
    expect(JSON.parse(JSON.stringify(actor.getSnapshot())).context).toEqual({
      ledger: { tasks: 1, unsettled: 1, slots: 0, blocked: 0, forgotten: 0 },
    });
  }
});

test.each([
  ["passes no scope", "start", (actor) => actor.logic.start(actor.getSnapshot())],
  ['does not stop with "xstate.stop"', "stop", (actor) => actor.send({ type: "@xstate.stop" })],
])("an XState that %s is refused, with the version to install", async (words, method, act) => {
  const spy = vi.spyOn(Actor.prototype, method).mockImplementation(function () {
    act(this);
    return this;
  });
  onTestFinished(() => spy.mockRestore());
  // The check is made once for each copy of the package.
  vi.resetModules();
  const fresh = await import("planchart");
  expect(() => fresh.createPlan().start()).toThrow(new RegExp(`XState 5.*${words}.*xstate@5`));
});

describe("results with a function named `then`", () => {
  const refusal = { code: "invalid-plan", message: expect.stringContaining('task "then"') };

  test("are refused where a promise would pass them on", async () => {
    const plan = createPlan().task("then", () => () => {});
    await expect((async () => plan.run())()).rejects.toMatchObject(refusal);
    await expect(plan.run().finally(() => {})).rejects.toMatchObject(refusal);
  });

  test("are refused if that task was added", async () => {
    const plan = createPlan().task("a", ({ add }) => void add("then", () => () => {}));
    await expect(plan.run()).rejects.toMatchObject(refusal);
  });
});
