import { inOwnProcess, judge, sideBySide } from "../measure.js";

export default async function explore() {
  const { first, second, ratio } = await sideBySide("explore", [["planchart"], ["bare"]], 5);
  console.log(`exploring eight free tasks: ${first.toFixed(0)} ms`);
  judge(`against a bare machine's ${second.toFixed(0)} ms`, ratio, 10, "under");
  judge("bytes for each state of 20 packages", inOwnProcess("explore-heap"), 2000, "under");
}
