import { createPlan } from "planchart";
import { taskMachine } from "planchart/machines";
import { describe, expect, test } from "vitest";
import { fates } from "../../support/stage.js";
import { createCoverage } from "../coverage.js";
import { deadEnds, explore, isFinal } from "./explore.js";
import { replay, reportOfWorld } from "./replay.js";
import { scenarios } from "./scenarios/index.js";
import { toursOf } from "./tours.js";

const coverage = createCoverage();

/** Does a scenario's share of work once, for whichever test asks first. */
function once(work) {
  const results = new Map();
  return (scenario) => {
    if (!results.has(scenario)) results.set(scenario, work(scenario));
    return results.get(scenario);
  };
}

const graphOf = once(explore);

/** Resolves to the answers that reads got, and the refusals. */
const replayAll = once(async (scenario) => {
  const { model, nodes } = graphOf(scenario);
  const answers = [];
  const observers = { inspect: coverage.inspect, onAnswer: (answer) => answers.push(answer) };
  for (const moves of toursOf(nodes)) await replay(scenario, model, moves, observers);
  return answers;
});

const distinct = (items) => [...new Set(items)].sort();

function outcomeOf({ tasks }, world) {
  const report = reportOfWorld(world);
  const known = fates(report);
  return `${report.status}: ${Object.keys(tasks)
    .map((name) => known[name] ?? "absent")
    .join(" ")}`;
}

/** A user owes a run no more than to lift a pause, and to close it and the topics that they feed. */
const isOwed = ({ command }) =>
  !command || ["resume", "close", "closeTopic"].includes(command.type);

describe.each(Object.entries(scenarios))("%s", (_, scenario) => {
  const finals = () =>
    graphOf(scenario)
      .nodes.filter(isFinal)
      .map(({ world }) => world);

  test("ends in the expected ways and no other", () => {
    expect(distinct(finals().map((world) => outcomeOf(scenario, world)))).toEqual(
      distinct(scenario.outcomes),
    );
    if (!scenario.starts) return;
    const orders = finals().map(({ starts }) => starts.join(" "));
    expect(distinct(orders)).toEqual(distinct(scenario.starts));
  });

  test("can end from every state, with nothing cancelled or settled from outside", () => {
    const stuck = deadEnds(graphOf(scenario).nodes, isOwed);
    expect(stuck.map(({ world }) => outcomeOf(scenario, world))).toEqual([]);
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
