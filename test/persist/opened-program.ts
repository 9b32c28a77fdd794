// Opens a run in the folder `runs` of its first argument, and writes each call of a body or an undo
// to the file `calls` beside it. Its second argument is JSON: see below.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { fileStore } from "planchart/persist/node";

const folder = process.argv[2];
const { plan: planName = "order", stopAt, fails, wait, user } = JSON.parse(process.argv[3]);
const PAGES = 2000;

/** The call named `stopAt` tells the parent, and never ends. */
async function call(name) {
  appendFileSync(join(folder, "calls"), `${name}\n`);
  if (name === stopAt) await new Promise(() => process.send("stopped"));
  if (name === fails) throw new Error(name);
  return name.padEnd(1000);
}

const step = (name, needs = []) => ({
  needs,
  run: () => call(name),
  undo: ({ result }) => call(`undo ${result?.trim()}`),
});

function visit({ name, add }) {
  const first = Number(name) * 4 + 1;
  for (let page = first; page < Math.min(first + 4, PAGES); page++) add(`${page}`, visit);
  return call(name);
}

const plans = {
  order: createPlan()
    .task("reserve", step("reserve"))
    .task("charge", step("charge", ["reserve"]))
    .task("ship", { needs: "charge", run: () => call("ship") }),
  crawl: createPlan({ concurrency: 8, load: () => visit }).task("0", visit),
};

// The channel to the parent keeps the process alive while this listens.
process.on("message", () => {});
if (user) process.setuid(user);
try {
  const run = await openRun(plans[planName], {
    store: fileStore(join(folder, "runs")),
    key: "the/key",
    wait,
    onWait: () => process.send("waiting"),
    onError: () => process.send(`held: ${run.explain("charge").text}`),
  });
  const { status, results } = await run.done;
  process.send(`${status} ${Object.keys(results).length}`);
} catch (error) {
  process.send(`refused: ${error.code}`);
}
process.disconnect();
