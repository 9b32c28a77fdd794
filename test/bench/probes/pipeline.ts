// A stream through three stages: pipeline.ts KIND ROWS [PACKAGE_FOLDER]
//   "time" and "node" print µs per row, in planchart and in `stream.pipeline`.
//   "often" and "once" print the most kB of heap in use, by how often the last stage checkpoints.
import { Readable, Transform, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { loadCore, offerRounds } from "../measure.js";

const [kind, rowsText, folder] = process.argv.slice(2);
const { createPlan } = await loadCore(folder);
const BUFFER = 100;
const CHECKPOINT_EVERY = 50;
const HEAP_SAMPLES = 10;
let mostHeap = 0;

function sampleHeap() {
  globalThis.gc();
  mostHeap = Math.max(mostHeap, process.memoryUsage().heapUsed);
}

const plan = createPlan({ topics: { raw: { buffer: BUFFER }, clean: { buffer: BUFFER } } })
  .task("extract", {
    out: { row: "raw" },
    async run({ input, publish }) {
      for (let id = 0; id < input; id++) await publish("row", { id });
    },
  })
  .task("transform", {
    in: "raw",
    out: { row: "clean" },
    async run({ stream, publish }) {
      for await (const { id } of stream("raw")) await publish("row", { id, twice: 2 * id });
    },
  })
  .task("load", {
    in: "clean",
    async run({ input, stream, checkpoint }) {
      let count = 0;
      if (kind === "once") checkpoint(0);
      for await (const _ of stream("clean")) {
        if (++count % CHECKPOINT_EVERY === 0 && kind !== "once") checkpoint(count);
        if (kind !== "time" && count % (input / HEAP_SAMPLES) === 0) sampleHeap();
      }
      return count;
    },
  });

async function throughNode(rows) {
  let count = 0;
  const options = { objectMode: true, highWaterMark: BUFFER };
  function* extract() {
    for (let id = 0; id < rows; id++) yield { id };
  }
  await pipeline(
    Readable.from(extract(), options),
    new Transform({
      ...options,
      transform: ({ id }, _, done) => done(null, { id, twice: 2 * id }),
    }),
    new Writable({ ...options, write: (_row, _, done) => done(void count++) }),
  );
  return count;
}

async function costPerRow(rows) {
  const began = performance.now();
  const count = kind === "node" ? await throughNode(rows) : (await plan.run({ input: rows })).load;
  if (count !== rows) throw new Error(`${count} of ${rows} rows arrived`);
  return ((performance.now() - began) * 1000) / rows;
}

if (kind === "time" || kind === "node") {
  for (let round = 0; round < 5; round++) await costPerRow(2000);
  await offerRounds(7, () => costPerRow(Number(rowsText)));
} else {
  await costPerRow(Number(rowsText));
  console.log(mostHeap / 1024);
}
