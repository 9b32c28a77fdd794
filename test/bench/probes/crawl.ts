// Crawls a site of made-up pages, each of which gives 1 kB and adds four more. It takes the number
// of pages, and "file" to record the run in a `fileStore`.
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setImmediate as nextTurn } from "node:timers/promises";
import { loadBuilt } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");
const { openRun } = await loadBuilt("src/persist/index.js");
const { fileStore } = await loadBuilt("src/persist/node/index.js");

const pages = Number(process.argv[2]);
const folder = mkdtempSync(join(tmpdir(), "planchart-crawl-"));
let written = 0;

async function visit({ name, add }) {
  await nextTurn();
  const first = Number(name.slice("/page/".length)) * 4 + 1;
  for (let page = first; page < Math.min(first + 4, pages); page++) add(`/page/${page}`, visit);
  return Buffer.alloc(1000, name).toString();
}

function count(record) {
  written += Buffer.byteLength(record) + 1;
  return record;
}

function* countAll(records) {
  for (const record of records) yield count(record);
}

const files = fileStore(folder);
const store = {
  ...files,
  async open(key, options) {
    const log = await files.open(key, options);
    const append = (record) => log.append(count(record));
    return { ...log, append, replace: (records) => log.replace(countAll(records)) };
  },
};

const plan = createPlan({ concurrency: 32, load: () => visit }).task("/page/0", visit);
const delays = monitorEventLoopDelay({ resolution: 1 });
delays.enable();
const began = performance.now();
const run = process.argv[3] === "file" ? await openRun(plan, { store, key: "site" }) : plan.start();
const { status, results } = await run.done;
const ms = performance.now() - began;
await new Promise((resolve) => setTimeout(resolve, 5));
delays.disable();

const size = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
rmSync(folder, { recursive: true });
if (status !== "done" || Object.keys(results).length !== pages) throw new Error(status);
console.log(JSON.stringify({ ms, block: delays.max / 1e6, written, size }));
