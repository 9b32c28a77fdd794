import { taskMachine } from "planchart/machines";
import { test } from "vitest";
import { createActor, transition } from "xstate";
import { createCoverage, stateOf } from "../coverage.js";
import { expect } from "../expect.js";
import { getSimplePaths } from "../graph.js";
import { after, events, initial, table } from "./expected.js";

const input = { name: "a" };

// A second attempt counts as a new state, so that a simple path can go round the retry loop once.
const simplePaths = getSimplePaths(taskMachine, {
  input,
  events,
  serializeState: (snapshot) => `${stateOf(snapshot)} ${Math.min(snapshot.context.attempts, 2)}`,
  stopWhen: ({ status }) => status === "done",
  limit: 10_000,
});

const knownSteps = new Map();

function stepsFrom(snapshot) {
  const take = (event) => ({ event, state: transition(taskMachine, snapshot, event)[0] });
  if (!knownSteps.has(stateOf(snapshot))) knownSteps.set(stateOf(snapshot), events.map(take));
  return knownSteps.get(stateOf(snapshot));
}

/** A simple path never comes back to a state, so each is also tried with every step that does. */
function withStepsBack({ steps }) {
  const last = steps.at(-1).state;
  if (last.status === "done") return [steps];
  const earlier = steps.map(({ state }) => stateOf(state)).filter((it) => it !== stateOf(last));
  const stepsBack = stepsFrom(last).filter(({ state }) => earlier.includes(stateOf(state)));
  return [steps, ...stepsBack.map((step) => [...steps, step])];
}

const paths = simplePaths.flatMap(withStepsBack);

const effects = [];
const note = (name) => (_, params) => effects.push(params ? `${name} ${params.state}` : name);
const actions = Object.entries(taskMachine.implementations.actions)
  .filter(([, action]) => action.type !== "xstate.assign")
  .map(([name]) => [name, note(name)]);
// `provide` builds the whole chart anew, so the paths share one.
const logic = taskMachine.provide({ actions: Object.fromEntries(actions) });

/** A real actor of the chart, whose effects are written down instead of carried out. */
function startTask(inspect) {
  effects.length = 0;
  const actor = createActor(logic, { input, inspect }).start();
  const observe = () => {
    const snapshot = actor.getSnapshot();
    return { state: stateOf(snapshot), context: snapshot.context, effects: effects.splice(0) };
  };
  return { actor, observe };
}

const coverage = createCoverage();

const replayed = new Set();

function replay(steps) {
  if (replayed.has(steps)) return;
  const { actor, observe } = startTask(coverage.inspect);
  let history = "";
  let expected = initial;
  const send = (event) => {
    actor.send(event);
    expected = after(expected, event);
    expect(observe(), `${event.type} after [${history} ]`).toEqual(expected);
  };

  expect(observe()).toEqual(expected);
  for (const { event } of steps.slice(1)) {
    send(event);
    history += ` ${event.type}`;
  }
  expect(stateOf(steps.at(-1).state)).toBe(expected.state);
  // Every event that should leave the state alone. The states on the way each end a path of their own.
  const isSettled = ["done", "failed", "cancelled"].includes(expected.state);
  for (const other of isSettled ? [] : events)
    if (after(expected, other).state === expected.state) send(other);
  expect(actor.getSnapshot().status).toBe(isSettled ? "done" : "active");
  replayed.add(steps);
}

test.each(Object.keys(table))("every simple path to %s has the expected effects", (state) => {
  const ours = paths.filter((path) => stateOf(path.at(-1).state) === state);
  expect(ours).not.toEqual([]);
  for (const path of ours) replay(path);
});

test("the paths take every expected step from one state to another, and no other", () => {
  const taken = paths.flatMap((steps) =>
    steps.slice(1).map(({ event }, at) => `${stateOf(steps[at].state)}: ${event.type}`),
  );
  const expected = Object.keys(table).flatMap((state) =>
    events
      .filter((event) => after({ ...initial, state }, event).state !== state)
      .map((event) => `${state}: ${event.type}`),
  );
  expect(new Set(taken)).toEqual(new Set(expected));
});

test("the paths cover every state and transition of the task chart", () => {
  for (const path of paths) replay(path);
  expect(coverage.missedIn(taskMachine)).toEqual([]);
});
