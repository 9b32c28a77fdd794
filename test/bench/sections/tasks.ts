import { SHAPES } from "../graphs.js";
import { inOwnProcess, judge } from "../measure.js";
import { peers } from "../peers.js";

export default function tasks() {
  for (const shape of SHAPES) {
    const libraries = ["planchart", ...Object.keys(peers)];
    const costs = libraries.map((library) => inOwnProcess("per-task", library, shape, 10_000));
    const figures = libraries.map((library, at) => `${library} ${costs[at].toFixed(1)}`);
    console.log(`${shape}, µs per task at 10,000: ${figures.join(", ")}`);
    judge("against p-graph", costs[0] / costs[1], 6);
  }
}
