// Opens a run whose second task kills the process at once. Its argument is the store's folder.
import { writeSync } from "node:fs";
import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { fileStore } from "planchart/persist/node";

const say = (text) => writeSync(1, text);
const plan = createPlan()
  .task("charge", { run: () => 1, undo: () => say("refund, ") })
  .task("render", {
    needs: "charge",
    retry: 5,
    run: ({ attempt }) => say(`attempt ${attempt}`) && process.kill(process.pid, "SIGKILL"),
  });
const run = await openRun(plan, { store: fileStore(process.argv[2]), key: "k", maxRestarts: 2 });
say((await run.done).errors.render.code);
