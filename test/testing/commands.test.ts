import fc from "fast-check";
import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { describe, expect, test } from "vitest";
import { Model } from "../../src/testing/model/model.js";
import { isCommand } from "../../src/testing/model/model-event.js";
import { modelMachineOf } from "../../src/testing/model/model-machine.js";
import { reportOfState } from "../../src/testing/model/model-state.js";
import { possibleEvents } from "../../src/testing/model/possible-events.js";
import { createStateKey } from "../../src/testing/model/state-key.js";
import { settings, TIMEOUT } from "../random/settings.js";
import { smallPlans, textOf } from "./generated-plans.js";

const run = () => 1;
const QUIET = { failures: false, cancellation: false };
const stepsOf = ({ paths }) =>
  new Set(paths.flatMap(({ steps }) => steps.map((it) => it.description)));
const pathWith = ({ paths }, text) => paths.find(({ description }) => description.includes(text));

test("commands are walked with an equal and a changed result, and no more than were asked for", () => {
  const exploration = explorePlan(createPlan({ live: true }).task("a", run), {
    commands: 2,
    cancellation: false,
  });
  expect([...stepsOf(exploration)].sort()).toEqual([
    "a done",
    "a done with another result",
    "a failed",
    "refresh a",
    "refresh of a done",
    "refresh of a done with another result",
    "refresh of a failed",
    "rerun a",
    "retry a",
    "run closed",
  ]);
  const counts = exploration.paths.map(({ steps }) => steps.filter(isCommand).length);
  expect(Math.max(...counts)).toBe(2);
  expect(exploration.findings).toEqual([]);
  expect(() => explorePlan(createPlan(), { commands: -1 })).toThrow("`commands` must be");
});

test("a check finds what only a command leads to", () => {
  const plan = createPlan().task("a", run).task("b", { needs: "a", run });
  const isChanged = ({ results, tasks }) => /2/.test(results.a) && tasks.b.state === "running";
  expect(explorePlan(plan, QUIET).check((it) => !isChanged(it))).toBeUndefined();
  expect(
    explorePlan(plan, { ...QUIET, commands: 1 }).check((it) => !isChanged(it)).description,
  ).toMatch(
    /^(a done, (rerun|refresh) a|refresh a, a done), (refresh of )?a done with another result$/,
  );
});

test("no refresh is walked that the plan would refuse", () => {
  const plan = createPlan({ concurrency: 1 })
    .task("undoable", { run, undo: run })
    .task("nested", createPlan().task("a", run))
    .task("source", { out: { e: "events" }, run })
    .task("sink", { in: "events", run })
    .task("reader", { in: "nested", run });
  const steps = [...stepsOf(explorePlan(plan, { ...QUIET, commands: 1 }))];
  expect(steps.filter((it) => /^refresh \w+$/.test(it))).toEqual(["refresh reader"]);
});

describe("a replay", () => {
  async function replayed(first, text) {
    const seen = [];
    const plan = createPlan({ live: true })
      .task("a", first)
      .task("b", { needs: "a", run: ({ results }) => void seen.push(results.a) });
    const found = pathWith(explorePlan(plan, { ...QUIET, commands: 1 }), text);
    const { results } = await found.replay();
    return [seen, results.a];
  }
  const counter =
    (count = 0) =>
    () =>
      ++count;

  test("calls a dependent again for a changed result, even if the body's is equal", async () => {
    const text = "b done, refresh a, refresh of a done with another result";
    expect(await replayed(counter(), text)).toEqual([[1, 2], 2]);
    expect(await replayed(run, text)).toEqual([[1, 1], 1]);
  });

  test("does not for an equal result, even if the body's is another", async () => {
    const plan = createPlan().task("a", counter()).task("b", { needs: "a", run });
    const exploration = explorePlan(plan, { ...QUIET, commands: 1 });
    const paths = exploration.paths.filter(({ steps }) => !steps.some((it) => it.changed));
    expect(paths.length).toBeGreaterThan(2);
    for (const path of paths) {
      const results = new Set();
      await path.replay({ onStep: ({ report }) => results.add(report.results.a) });
      results.delete(undefined);
      expect(results.size, path.description).toBe(1);
    }
  });

  test.each([
    ["a `when` that is asked again", { when: () => true }],
    ["a key that is asked again", { uses: { host: { key: () => "x" } } }],
    ["a read of a task", { in: "a", run: ({ get }) => get("a") }],
    ["an undo for each piece of work", { undo: run }],
  ])("follows every path with %s", async (_, fields) => {
    const plan = createPlan({ resources: { host: { limit: 1, keyed: true } } })
      .task("a", run)
      .task("b", { ...(fields.in ? {} : { needs: "a" }), run, ...fields });
    for (const path of explorePlan(plan, { commands: 1, failures: false }).paths) {
      const { results } = await path.replay();
      expect(
        Object.values(results).filter((it) => it !== 1),
        path.description,
      ).toEqual([]);
    }
  });

  test("leaves no work of a nested plan that a rerun cuts short", async () => {
    let held = 0;
    const inner = createPlan().task("a", { run: () => ++held, undo: () => held-- });
    const exploration = explorePlan(createPlan().task("inner", inner), { ...QUIET, commands: 1 });
    await exploration.paths.find((it) => it.description.startsWith("rerun inner")).replay();
    expect(held).toBe(1);
  });
});

test(
  "with commands, states with one key have one report and one future",
  { timeout: TIMEOUT },
  () =>
    fc.assert(
      fc.property(smallPlans(3), fc.infiniteStream(fc.noBias(fc.nat())), ({ plan }, picks) => {
        const model = new Model(modelMachineOf("test", plan, true), [], 2);
        const options = { failures: true, cancellation: false, bodies: "declared", streams: [] };
        const keyOf = createStateKey(true);
        const seen = new Map();
        // Random walks get as far as the second command and the undos, where a search in breadth does not.
        for (let steps = 0, state = model.initial; steps < 80; steps++) {
          const events = possibleEvents(state, options);
          const next = events.map((event) => model.next(state, event));
          const facts = [textOf(reportOfState(state)), events, next.map(keyOf)];
          expect(facts).toEqual(seen.get(keyOf(state)) ?? facts);
          seen.set(keyOf(state), facts);
          expect(events.length > 0).toBe(state.snapshot.status === "active");
          state = next[picks.next().value % next.length] ?? model.initial;
        }
      }),
      settings(25),
    ),
);
