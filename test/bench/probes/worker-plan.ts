import { setTimeout as sleep } from "node:timers/promises";
import { loadBuilt } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");

export const bodyOf = (ms) => (ms === 0 ? async () => {} : () => sleep(ms));

export const namesOf = (size) => Array.from({ length: size }, (_, at) => `t${at}`);

export const planOf = (size, ms) =>
  createPlan({ tasks: Object.fromEntries(namesOf(size).map((name) => [name, bodyOf(ms)])) });
