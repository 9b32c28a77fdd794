import { inOwnProcess, judge, sideBySide } from "../measure.js";
import { releasedPackage } from "../released.js";

const ROWS = 20_000;

export default async function pipeline() {
  const args = ["time", ROWS];
  const {
    first: own,
    second: released,
    ratio,
  } = await sideBySide("pipeline", [args, [...args, releasedPackage()]], 5);
  const node = inOwnProcess("pipeline", "node", ROWS);
  const figures = `planchart ${own.toFixed(1)}, 0.2.0 ${released.toFixed(1)}, stream.pipeline ${node.toFixed(2)}`;
  console.log(`µs per row through three stages: ${figures}`);
  judge("against 0.2.0", ratio, 0.2);
  for (const [kind, label] of [
    ["often", "every 50 rows"],
    ["once", "once"],
  ]) {
    const [few, many] = [200_000, 1_000_000].map((rows) => inOwnProcess("pipeline", kind, rows));
    console.log(
      `kB of heap, with a checkpoint ${label}: ${few.toFixed(0)} at 200,000 rows, ${many.toFixed(0)} at 1,000,000`,
    );
    judge("1,000,000 against 200,000", many / few, 1.1);
  }
}
