// The heap that an exploration holds for each state, on a graph of 20 packages that is too wide for it.
import { loadBuilt } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");
const { explorePlan } = await loadBuilt("src/testing/index.js");

const needsOf = (at) => (at < 12 ? [] : [`p${at - 12}`, `p${at - 11}`]);
const tasks = Array.from({ length: 20 }, (_, at) => [`p${at}`, { needs: needsOf(at), run() {} }]);
const plan = createPlan({ tasks: Object.fromEntries(tasks) });

function heap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = heap();
const exploration = explorePlan(plan, { limit: 20_000 });
console.log(JSON.stringify((heap() - before) / exploration.states));
