import { SHAPES } from "../graphs.js";
import { inOwnProcess, judge } from "../measure.js";

const CASES = [
  ...SHAPES.map((shape) => [shape, "plain"]),
  ["layered", "timeout"],
  ["wide", "contended"],
  ["fan-in", "plain"],
  ["layered", "cancel"],
];

export default function scaling() {
  for (const [shape, variant] of CASES) {
    const cost = (size) => inOwnProcess("per-task", "planchart", shape, size, variant);
    const [small, large] = [1000, 100_000].map(cost);
    const figures = `${small.toFixed(1)} at 1,000, ${large.toFixed(1)} at 100,000`;
    console.log(`${shape}, ${variant}, µs per task: ${figures}`);
    judge("100,000 against 1,000", large / small, 2);
  }
}
