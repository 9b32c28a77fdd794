import { SHAPES } from "../graphs.js";
import { inOwnProcess, judge, sideBySide } from "../measure.js";
import { peers } from "../peers.js";
import { releasedPackage } from "../released.js";

/** Measures one graph in this version, in 0.2.0 and in other libraries. */
async function compare(title, probe, args, libraries, floor) {
  const ours = ["planchart", ...args];
  const { first, second, ratio } = await sideBySide(probe, [ours, [...ours, releasedPackage()]]);
  const others = new Map(libraries.map((it) => [it, inOwnProcess(probe, it, ...args)]));
  const costs = [["planchart", first], ["0.2.0", second], ...others];
  const figures = costs.map(([library, cost]) => `${library} ${cost.toFixed(1)}`);
  console.log(`${title}, µs per task: ${figures.join(", ")}`);
  judge("against 0.2.0", ratio, 1.1);
  console.log(`  against p-graph: ${(first / others.get("p-graph")).toFixed(1)}`);
  console.log(`  against the bare actor: ${(first / floor).toFixed(2)}`);
}

export default async function tasks() {
  const floor = inOwnProcess("bare-actor");
  console.log(`a bare actor and three events: ${floor.toFixed(1)} µs`);
  for (const shape of SHAPES) {
    const args = [shape, 10_000, "plain"];
    await compare(`${shape}, at 10,000`, "per-task", args, Object.keys(peers), floor);
  }
  await compare("six tasks, built once", "small-plan", [], ["p-graph"], floor);
}
