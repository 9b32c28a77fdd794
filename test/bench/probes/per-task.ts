// µs per empty task of one library on one graph: per-task.ts LIBRARY SHAPE SIZE [VARIANT] [PACKAGE_FOLDER]
import { makeGraph, tasksOf } from "../graphs.js";
import { loadCore, offerRounds } from "../measure.js";
import { peers } from "../peers.js";

const [library, shape, sizeText, variant = "plain", folder] = process.argv.slice(2);
const { createPlan } = await loadCore(folder);
const size = Number(sizeText);
let calls = 0;
const run = async () => {
  calls++;
};

const fields = {
  timeout: () => ({ run, timeout: 600_000 }),
  contended: (at) => ({ run, uses: { a: 1 + (at % 3), b: at % 2 }, priority: at % 5 }),
}[variant];

/** Makes the library's notation, and returns what is timed. */
async function prepare(graph) {
  if (library !== "planchart") return peers[library](graph, () => run);
  const tasks = tasksOf(graph, fields ?? (() => ({ run })));
  if (variant !== "cancel") return () => createPlan({ tasks, resources: { a: 8, b: 3 } }).run();
  const paused = createPlan({ tasks }).start();
  paused.pause();
  paused.flush();
  return async () => {
    const report = await paused.cancel();
    calls = Object.values(report.tasks).filter(({ state }) => state === "cancelled").length;
  };
}

async function costPerTask(tasks) {
  const timed = await prepare(makeGraph(shape, tasks));
  calls = 0;
  const began = performance.now();
  await timed();
  const cost = ((performance.now() - began) * 1000) / tasks;
  if (calls !== tasks) throw new Error(`${library} ended ${calls} of ${tasks} tasks`);
  return cost;
}

// The same warm-up for every size, so that small graphs do not pay for the compiler.
for (let round = 0; round < 20; round++) await costPerTask(1000);
await offerRounds(size <= 1000 ? 31 : 11, () => costPerTask(size));
