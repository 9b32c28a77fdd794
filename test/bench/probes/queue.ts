// Feeds 200,000 tasks through an open plan, in a process of its own: queue.ts KEEP
import { feedQueue } from "../../support/long-queue.js";
import { loadBuilt } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");
const { tenths } = await feedQueue(createPlan, 200_000, Number(process.argv[2]));
console.log(JSON.stringify(tenths));
