// Writes the files that `test/fixtures/saves-3` lacks, and never changes one that it has:
//   node --import tsx test/persist/write-nested-fixtures.ts <version> [<that version's dist/esm>]
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createMemoryStore } from "./memory-store.js";
import { nestedPlans, stepOn } from "./nested-plans.js";

const [version, build] = process.argv.slice(2);
if (!version) throw new Error("Name the version that writes the fixtures, such as 0.3.");
const load = (entry, file) => import(build ? pathToFileURL(`${build}/src/${file}.js`).href : entry);
const { createPlan } = await load("planchart", "index");
const { openRun, stringify } = await load("planchart/persist", "persist/index");
const { fileStore } = await load("planchart/persist/node", "persist/node/index");
const { createVirtualClock } = await load("planchart/testing", "testing/index");

// Stacks would hold the paths of whoever runs this.
Error.stackTraceLimit = 0;

const folder = `test/fixtures/saves-3/${version}`;
mkdirSync(folder, { recursive: true });
const files = fileStore(`${folder}/store`);
const stored = await files.keys();

for (const key of Object.keys(nestedPlans(createPlan, stepOn(undefined)))) {
  const clock = createVirtualClock();
  const store = createMemoryStore();
  const plan = nestedPlans(createPlan, stepOn(clock))[key];
  const run = await openRun(plan, { store, key, clock, input: { room: 1 } });
  await clock.advance(25);
  if (key === "pieces") run.update({ room: 2 });
  await clock.advance(25);
  const texts = { txt: stringify(run.save()), json: `${JSON.stringify(run.save())}\n` };
  await run.release();
  for (const [extension, text] of Object.entries(texts)) {
    const file = `${folder}/${key}.${extension}`;
    if (!existsSync(file)) writeFileSync(file, text);
  }
  if (stored.includes(key)) continue;
  const log = await files.open(key, { wait: false });
  await log.replace(store.logs.get(key)).finally(log.close);
}
