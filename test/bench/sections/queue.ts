import { inOwnProcess, judge } from "../measure.js";

const show = ({ micros, heap }) => `${micros.toFixed(1)} µs each, ${(heap / 1e6).toFixed(1)} MB`;

export default function queue() {
  for (const keep of [0, Infinity]) {
    const tenths = inOwnProcess("queue", keep);
    // The first tenth is the warm-up.
    const [early, late] = [tenths[1], tenths[9]];
    console.log(`keep ${keep}: ${show(early)} at 40,000; ${show(late)} at 200,000`);
    judge("cost of an added task, late against early", late.micros / early.micros, 1.5);
    if (keep > 0) continue;
    judge("heap, late against early", late.heap / early.heap, 1.1);
    judge("growth of the heap, in MB", (late.heap - early.heap) / 1e6, 1, "under");
  }
}
