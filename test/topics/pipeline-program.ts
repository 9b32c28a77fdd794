// Opens a pipeline that appends its rows to a file. Its arguments are a folder, the number of rows,
// and after how many steps of its stages it kills its own process.
import { appendFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { openRun } from "planchart/persist";
import { fileStore } from "planchart/persist/node";
import { pipeline } from "./pipeline.js";

const [, , folder, rows, lifetime] = process.argv;
let steps = 0;
const plan = pipeline({
  rows: Number(rows),
  batchSize: 20,
  buffer: 30,
  onRow() {
    if (++steps === Number(lifetime)) process.kill(process.pid, "SIGKILL");
  },
  async load(batch) {
    appendFileSync(join(folder, "rows"), batch.map((row) => `${row}\n`).join(""));
    // One load in three waits for the store, so that a kill finds it both behind and up to date.
    await (steps % 3 === 0 ? run.stored() : setImmediate());
  },
});
const run = await openRun(plan, { store: fileStore(join(folder, "store")), key: "k" });
const { status, tasks } = await run.done;
writeSync(1, JSON.stringify({ status, missed: tasks.load.missed ?? null }));
