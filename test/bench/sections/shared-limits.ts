import { inOwnProcess, judge } from "../measure.js";

const probe = (...given) => inOwnProcess("shared-limits", ...given);

function judgeCost(what, name, sizes, ...rest) {
  const [small, large] = sizes.map((size) => probe(name, size, ...rest));
  console.log(
    `${what}: ${small.toFixed(0)} µs a task at ${sizes[0]}, ${large.toFixed(0)} µs at ${sizes[1]}`,
  );
  judge("cost of a task, many against few", large / small, 2);
}

function judgeHeap(what, heaps) {
  // The first tenth is the warm-up.
  const [early, late] = [heaps[1] / 1e6, heaps[9] / 1e6];
  console.log(`${what}: ${early.toFixed(1)} MB after a fifth, ${late.toFixed(1)} MB at the end`);
  judge("heap, late against early", late / early, 1.1);
}

export default function sharedLimits() {
  judgeCost("runs at once on one pool", "pool", [10, 1000]);
  for (const kind of ["run", "pool"]) {
    judgeCost(`tasks with a key each, in a ${kind}`, "keys", [1000, 100_000], kind);
    judgeHeap(`100,000 keys that go idle, in a ${kind}`, probe("idleKeys", 100_000, kind));
  }
  judgeHeap("1,000,000 events through a buffer of 100", probe("buffer", 1_000_000));
}
