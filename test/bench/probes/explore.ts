// Explores eight free tasks with failures and cancellation: explore.ts planchart|bare
import { getAdjacencyMap } from "@xstate/graph";
import { assign, createMachine } from "xstate";
import { loadBuilt, offerRounds } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");
const { explorePlan } = await loadBuilt("src/testing/index.js");
const names = [..."abcdefgh"];

const plan = createPlan({
  onFailure: "continue",
  tasks: Object.fromEntries(names.map((name) => [name, () => {}])),
});

/** The same states and transitions, with none of the rules: a letter for each task. */
const bare = createMachine({
  context: { tasks: "r".repeat(names.length) },
  initial: "running",
  states: {
    running: {
      on: {
        end: {
          actions: assign(({ context: { tasks }, event: { at, as } }) => ({
            tasks: tasks.slice(0, at) + as + tasks.slice(at + 1),
          })),
        },
        cancel: "cancelled",
      },
    },
    cancelled: { type: "final" },
  },
});

function events({ value, context }) {
  const ends = [...context.tasks].flatMap((task, at) =>
    task === "r" ? [..."df"].map((as) => ({ type: "end", at, as })) : [],
  );
  return value === "running" && ends.length > 0 ? [...ends, { type: "cancel" }] : [];
}

const countStates = {
  planchart: () => explorePlan(plan).states,
  bare: () => Object.keys(getAdjacencyMap(bare, { events })).length,
}[process.argv[2]];

const STATES = 12_866;

await offerRounds(3, () => {
  const began = performance.now();
  const states = countStates();
  if (states !== STATES) throw new Error(`${states} states in place of ${STATES}`);
  return performance.now() - began;
});
