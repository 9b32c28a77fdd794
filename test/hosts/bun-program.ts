// Runs in Bun, beside the built package: bun-program.js import|require
import { AsyncLocalStorage } from "node:async_hooks";
import { createRequire } from "node:module";
import { SCENARIOS, storesSeenInSharedQueue } from "./scenarios.js";

const load = process.argv[2] === "require" ? createRequire(import.meta.url) : (it) => import(it);
const planchart = { ...(await load("planchart")), ...(await load("planchart/persist")) };

const results = { stores: await storesSeenInSharedQueue(planchart, AsyncLocalStorage) };
for (const [name, { run }] of Object.entries(SCENARIOS)) results[name] = await run(planchart);

// The process must end by itself, though this queue stays open and its rate has an hour to go.
const resources = { api: { limit: 1, per: 3_600_000 } };
const queue = planchart.createPlan({ open: true, resources }).start();
await queue.add({ uses: { api: 1 }, run() {} }).result();

console.log(JSON.stringify(results));
