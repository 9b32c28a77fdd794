// npm run bench [-- SECTION…]
import { cpus } from "node:os";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { scriptTag } from "../../.scripts/script-tags.mjs";
import { SHAPES } from "./graphs.js";
import { inOwnProcess, judge } from "./measure.js";

const sections = {
  tasks() {
    for (const shape of SHAPES) {
      const cost = (library, size) => inOwnProcess("per-task.ts", library, shape, size);
      const [small, medium, large] = [1000, 10_000, 100_000].map((size) => cost("planchart", size));
      const peer = cost("p-graph", 10_000);
      const [a, b, c, d] = [small, medium, large, peer].map((us) => us.toFixed(1));
      console.log(`${shape}, µs per task: ${a} at 1,000, ${b} at 10,000, ${c} at 100,000`);
      judge("100,000 against 1,000", large / small, 2);
      judge(`10,000 against p-graph's ${d} µs`, medium / peer, 10);
    }
  },
  size() {
    const gzipped = (options) => {
      const bundle = {
        ...scriptTag("src/index.ts", "planchart"),
        banner: {},
        write: false,
        ...options,
      };
      return gzipSync(buildSync(bundle).outputFiles[0].contents, { level: 9 }).length / 1000;
    };
    console.log(`script-tag bundle: ${gzipped({}).toFixed(1)} kB gzipped`);
    judge("kB of it on top of xstate and immer", gzipped({ external: ["xstate", "immer"] }), 14);
  },
  explore() {
    const [ours, bare] = ["planchart", "bare"].map((which) => inOwnProcess("explore.ts", which));
    if (ours.states !== bare.states)
      throw new Error(`${ours.states} states against ${bare.states}`);
    console.log(`exploring ${ours.states} states: ${ours.ms.toFixed(0)} ms`);
    judge(`against a bare machine's ${bare.ms.toFixed(0)} ms`, ours.ms / bare.ms, 10);
  },
  queue() {
    for (const keep of [0, Infinity]) {
      const tenths = inOwnProcess("queue.ts", keep);
      // The first tenth is the warm-up.
      const [early, late] = [tenths[1], tenths[9]];
      const show = ({ micros, heap }) =>
        `${micros.toFixed(1)} µs each, ${(heap / 1e6).toFixed(1)} MB`;
      console.log(`queue, keep ${keep}: ${show(early)} at 40,000; ${show(late)} at 200,000`);
      judge("cost of an added task, late against early", late.micros / early.micros, 1.5);
      if (keep === 0) judge("heap, late against early", late.heap / early.heap, 1.1);
    }
  },
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(sections, name));
if (unknown) {
  console.error(`No section "${unknown}". There are: ${Object.keys(sections).join(", ")}.`);
  process.exit(2);
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of asked.length > 0 ? asked : Object.keys(sections)) await sections[name]();
