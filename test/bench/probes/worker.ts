// A worker of planchart or of bare BullMQ, which serves until its parent lets go of it.
import { Worker } from "bullmq";
import { loadBuilt } from "../measure.js";
import { bodyOf, planOf } from "./worker-plan.js";

const { library, size, ms, queue, ...options } = JSON.parse(process.argv[2]);
process.once("disconnect", () => process.exit());

if (library === "bullmq") await new Worker(queue, bodyOf(ms), options).waitUntilReady();
else {
  const { createWorker } = await loadBuilt("src/bullmq/index.js");
  await createWorker(planOf(size, ms), { ...options, queue }).ready;
}
process.send("ready");
