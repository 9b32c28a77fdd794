import { inOwnProcess, judge } from "../measure.js";

const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

export default function live() {
  const [small, large] = [1000, 100_000].map((size) => inOwnProcess("live", "rerun", size));
  console.log(
    `a leaf's rerun: ${small.toFixed(0)} µs among 1,000 tasks, ${large.toFixed(0)} µs among 100,000`,
  );
  judge("cost of a rerun, large plan against small", large / small, 2);

  const heaps = inOwnProcess("live", "updates", 100_000);
  // The first tenth is the warm-up.
  const [early, late] = [heaps[1], heaps[9]];
  console.log(`heap: ${megabytes(early)} after 20,000 updates, ${megabytes(late)} after 100,000`);
  judge("heap, late against early", late / early, 1.1);
}
