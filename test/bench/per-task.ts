// Measures one library on one graph, in a process of its own: per-task.ts LIBRARY SHAPE SIZE
import { PGraph } from "p-graph";
import { makeGraph } from "./graphs.js";
import { loadBuilt, median } from "./measure.js";

const { createPlan } = await loadBuilt("src/index.js");

/** Each makes its own notation untimed, and returns what is timed: checking the graph and running it. */
const libraries = {
  planchart(graph, run) {
    const tasks = Object.fromEntries(graph.map(([name, needs]) => [name, { needs, run }]));
    return () => createPlan({ tasks }).run();
  },
  "p-graph"(graph, run) {
    const nodes = new Map(graph.map(([name]) => [name, { run }]));
    const edges = graph.flatMap(([name, needs]) => needs.map((need) => [need, name]));
    return () => new PGraph(nodes, edges).run();
  },
};

const [library, shape, sizeText] = process.argv.slice(2);
const size = Number(sizeText);
let calls = 0;
const body = async () => {
  calls++;
};

async function costPerTask(tasks) {
  const timed = libraries[library](makeGraph(shape, tasks), body);
  calls = 0;
  const began = performance.now();
  await timed();
  const cost = ((performance.now() - began) * 1000) / tasks;
  if (calls !== tasks) throw new Error(`${library} ran ${calls} of ${tasks} tasks`);
  return cost;
}

// The same warm-up for every size, so that small graphs do not pay for the compiler.
for (let round = 0; round < 20; round++) await costPerTask(1000);
const costs = [];
const rounds = size <= 1000 ? 31 : size <= 10_000 ? 11 : 3;
for (let round = 0; round < rounds; round++) costs.push(await costPerTask(size));
console.log(JSON.stringify(median(costs)));
