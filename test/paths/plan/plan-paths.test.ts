import { createPlan } from "planchart";
import { taskMachine } from "planchart/machines";
import { describe, expect, test } from "vitest";
import { coverEdges, firstEdgesToEnd } from "../../../src/testing/graph/edge-cover.js";
import { taskOutcomes } from "../../support/harness.js";
import { createCoverage } from "../coverage.js";
import { explore } from "./explore.js";
import { replay, reportOfState } from "./replay.js";
import { scenarios } from "./scenarios/index.js";

const coverage = createCoverage();

/** Does the work once for each argument, for whichever caller asks first. */
function once(work) {
  const results = new Map();
  return (argument) => {
    if (!results.has(argument)) results.set(argument, work(argument));
    return results.get(argument);
  };
}

const graphOf = once(explore);

/** Resolves to the answers that reads got, and the refusals. */
const replayAll = once(async (scenario) => {
  const { model, nodes } = graphOf(scenario);
  const answers = [];
  const observers = { inspect: coverage.inspect, onAnswer: (answer) => answers.push(answer) };
  const checked = new Set();
  // Many paths begin alike, and the model is pure, so it takes each of those steps once.
  const stepsFrom = once((state) => once((event) => model.next(state, event)));
  const memoized = { initial: model.initial, next: (state, event) => stepsFrom(state)(event) };
  for (const path of coverEdges(nodes)) await replay(scenario, memoized, path, checked, observers);
  return answers;
});

const distinct = (items) => [...new Set(items)].sort();

function outcomeOf({ tasks }, state) {
  const report = reportOfState(state);
  const known = taskOutcomes(report);
  return `${report.status}: ${Object.keys(tasks)
    .filter((name) => !tasks[name].refreshes)
    .map((name) => known[name] ?? report.tasks[tasks[name].undoes]?.undo ?? "absent")
    .join(" ")}`;
}

const hasEnded = ({ snapshot }) => snapshot.status === "done";

/** A user need do no more than resume what is paused, and close the run and its external topics. */
const isRequiredOfUser = ({ command }) =>
  !command || ["resume", "task.resume", "close", "closeTopic"].includes(command.type);

describe.each(Object.entries(scenarios))("%s", (_, scenario) => {
  const finals = () => {
    const { nodes, stateOf } = graphOf(scenario);
    return nodes.map(stateOf).filter(hasEnded);
  };

  test("ends in the expected ways and no other", () => {
    expect(distinct(finals().map((state) => outcomeOf(scenario, state)))).toEqual(
      distinct(scenario.outcomes),
    );
    if (!scenario.starts) return;
    const orders = finals().map(({ starts }) => starts.join(" "));
    expect(distinct(orders)).toEqual(distinct(scenario.starts));
  });

  test("can end from every state, with nothing cancelled or settled from outside", () => {
    const { nodes, stateOf } = graphOf(scenario);
    const toEnd = firstEdgesToEnd(nodes, isRequiredOfUser);
    const isStuck = (node) => (toEnd.get(node) ? false : !hasEnded(stateOf(node)));
    expect(nodes.filter(isStuck).map((node) => outcomeOf(scenario, stateOf(node)))).toEqual([]);
  });

  test("takes every transition on a real run as the model does", async () => {
    expect(distinct(await replayAll(scenario))).toEqual(distinct(scenario.answers ?? []));
  });
});

// When this fails for a new state or transition, add a scenario that reaches it to `scenarios/`.
test.each([
  ["plan", createPlan().machine],
  ["task", taskMachine],
])("real runs cover every state and transition of the %s chart", async (_, machine) => {
  await Promise.allSettled(Object.values(scenarios).map(replayAll));
  expect(coverage.missedIn(machine)).toEqual([]);
});
