import { inOwnProcess, judge } from "../measure.js";

export default function explore() {
  const [ours, bare] = ["planchart", "bare"].map((which) => inOwnProcess("explore", which));
  if (ours.states !== bare.states) throw new Error(`${ours.states} states against ${bare.states}`);
  console.log(`exploring ${ours.states} states: ${ours.ms.toFixed(0)} ms`);
  judge(`against a bare machine's ${bare.ms.toFixed(0)} ms`, ours.ms / bare.ms, 10, "under");
  judge("bytes for each state of 20 packages", inOwnProcess("explore-heap"), 2000, "under");
}
