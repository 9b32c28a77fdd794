import { createPlan } from "planchart";
import { feedQueue } from "../support/long-queue.js";

console.log(JSON.stringify(await feedQueue(createPlan, Number(process.argv[2]), 0)));
