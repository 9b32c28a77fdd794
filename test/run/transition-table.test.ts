import { createPlan } from "planchart";
import { createPlanMachine, taskMachine } from "planchart/machines";
import { expect, test, vi } from "vitest";
import { createActor } from "xstate";
import { buildLedger } from "../../machines/plan/building/build.js";
import { Box } from "../../machines/plan/state/structures/box.js";
import { tabulateTransitions } from "../../machines/xstate/transition-table.js";
import { specsOf } from "../../src/internal.js";

const json = (value) => JSON.stringify(value, (_, it) => (it instanceof Box ? [it.value] : it));

const describeSnapshot = ({ value, status, context, output, _nodes }) =>
  json({ value, status, context, output, nodes: _nodes.map(({ id }) => id).sort() });

/** All that can be seen of an actor which is sent these events. */
function observe(logic, events, calls) {
  const seen = [];
  const inspect = ({ type, event, action, snapshot, _transitions }) => {
    const sources = _transitions?.map(({ source, eventType }) => `${source.id} ${eventType}`);
    seen.push([type, event?.type, action?.type, sources, snapshot && describeSnapshot(snapshot)]);
  };
  const clock = { now: () => 0, setTimeout, clearTimeout };
  const actor = createActor(logic, { input: { name: "a" }, inspect, clock }).start();
  for (const event of events) if (actor.getSnapshot().status === "active") actor.send(event);
  return { seen, calls: calls.splice(0), snapshot: actor.getSnapshot() };
}

/** Takes every event in every state both ways, and gives the states and how many transitions were interpreted. */
function compareAll(machine, events, keyOf) {
  const calls = [];
  const note = (name) => (info, params) =>
    calls.push([name, info.event.type, json([info.context, params])]);
  const effects = Object.entries(machine.implementations.actions).filter(([, it]) => !it.resolve);
  const actions = Object.fromEntries(effects.map(([name]) => [name, note(name)]));
  const [plain, tabulated] = [machine.provide({ actions }), machine.provide({ actions })];
  const interpreter = vi.spyOn(tabulated, "transition");
  tabulateTransitions(tabulated);

  const paths = new Map([[keyOf(observe(plain, [], calls).snapshot), []]]);
  const interpreted = new Set();
  for (const path of paths.values()) {
    for (const event of events) {
      const { snapshot, ...expected } = observe(plain, [...path, event], calls);
      // The first time fills the table, and the second only reads it.
      for (const _ of [1, 2]) {
        interpreter.mockClear();
        const { seen, calls: made } = observe(tabulated, [...path, event], calls);
        expect({ seen, calls: made }, [...path, event].map(({ type }) => type).join()).toEqual(
          expected,
        );
      }
      for (const [, { type }] of interpreter.mock.calls) interpreted.add(type);
      if (!paths.has(keyOf(snapshot))) paths.set(keyOf(snapshot), [...path, event]);
    }
  }
  return { states: [...paths.keys()], interpreted: [...interpreted].sort() };
}

test("the task chart does the same from its table, in every state and for every event", () => {
  const fields = {
    attempts: 3,
    progress: 0.5,
    result: 1,
    error: "no",
    reason: { code: "cancelled" },
  };
  const events = [...taskMachine.events, "unknown"].map((type) => ({ type, ...fields }));
  const { states, interpreted } = compareAll(taskMachine, events, ({ value }) => json(value));
  expect(states).toHaveLength(10);
  expect(interpreted).toEqual([
    "task.retry",
    "task.wait",
    "xstate.done.actor.body",
    "xstate.error.actor.body",
  ]);
});

test("the plan chart does the same from its table, in every state and for every event", () => {
  const tasks = { a: { out: "t", run() {} }, b: { needs: "a", cleanup: true, run() {} } };
  const { plan, declared } = specsOf(createPlan({ tasks }));
  const machine = createPlanMachine(buildLedger(plan, declared));
  const fields = {
    ...{ name: "a", task: "a", topic: "t", read: 1, priority: 1, progress: 0.5, at: 0, lane: "" },
    ...{ decisions: [], endings: [], origin: {}, spec: new Box(declared[0]), definition() {} },
  };
  const events = [
    ...machine.events.map((type) => ({ type, ...fields })),
    ...["a", "b"].map((task) => ({ type: "bodies.ended", endings: [{ task, state: "done" }] })),
  ];
  const keyOf = ({ value, context: { ledger } }) =>
    `${value} ${ledger.unsettled} ${ledger.running}`;
  const { states, interpreted } = compareAll(machine, events, keyOf);
  expect(new Set(states.map((key) => key.split(" ")[0])).size).toBe(6);
  expect(interpreted).not.toContain("body.publish");
});
