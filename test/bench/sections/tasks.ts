import { SHAPES } from "../graphs.js";
import { inOwnProcess, judge } from "../measure.js";
import { peers } from "../peers.js";

export default function tasks() {
  const floor = inOwnProcess("bare-actor");
  console.log(`a bare actor and three events: ${floor.toFixed(1)} µs`);
  const overFloor = (cost) => console.log(`  against the bare actor: ${(cost / floor).toFixed(2)}`);
  for (const shape of SHAPES) {
    const libraries = ["planchart", ...Object.keys(peers)];
    const costs = libraries.map((library) => inOwnProcess("per-task", library, shape, 10_000));
    const figures = libraries.map((library, at) => `${library} ${costs[at].toFixed(1)}`);
    console.log(`${shape}, µs per task at 10,000: ${figures.join(", ")}`);
    judge("against p-graph", costs[0] / costs[1], 6);
    overFloor(costs[0]);
  }
  const [own, other] = ["planchart", "p-graph"].map((library) =>
    inOwnProcess("small-plan", library),
  );
  console.log(
    `six tasks, built once, µs per task: planchart ${own.toFixed(1)}, p-graph ${other.toFixed(1)}`,
  );
  judge("against p-graph", own / other, 8);
  overFloor(own);
}
