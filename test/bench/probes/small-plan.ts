// µs per task for runs of a plan of six tasks, one after another: small-plan.ts LIBRARY [PACKAGE_FOLDER]
import { PGraph } from "p-graph";
import { SIX_TASKS as graph, tasksOf } from "../graphs.js";
import { loadCore, offerRounds } from "../measure.js";

const { createPlan } = await loadCore(process.argv[3]);
const RUNS = 1000;
let calls = 0;
const run = async () => {
  calls++;
};

const built =
  process.argv[2] === "planchart"
    ? createPlan({ tasks: tasksOf(graph, () => ({ run })) })
    : new PGraph(
        new Map(graph.map(([name]) => [name, { run }])),
        graph.flatMap(([name, needs]) => needs.map((need) => [need, name])),
      );

async function costPerTask() {
  calls = 0;
  const began = performance.now();
  for (let count = 0; count < RUNS; count++) await built.run();
  if (calls !== RUNS * graph.length) throw new Error(`only ${calls} bodies were called`);
  return ((performance.now() - began) * 1000) / calls;
}

for (let round = 0; round < 3; round++) await costPerTask();
await offerRounds(11, costPerTask);
