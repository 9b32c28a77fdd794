// Bytes of heap for each waiting task: its definition, its row and its actor.
import { makeGraph, tasksOf } from "../graphs.js";
import { loadBuilt } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");
const SIZE = 100_000;

function heap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = heap();
const tasks = tasksOf(makeGraph("chain", SIZE), () => ({ run: () => new Promise(() => {}) }));
const run = createPlan({ tasks }).start();
run.flush();
const used = heap() - before;
if (run.progress().waiting !== SIZE - 1) throw new Error("the tasks are not waiting");
console.log(used / SIZE);
