// Explores one plan with default options, and makes its paths: explore-plan.ts NAME
import { loadBuilt } from "../measure.js";
import { plans } from "../plans-to-explore.js";

const core = await loadBuilt("src/index.js");
const { explorePlan } = await loadBuilt("src/testing/index.js");
const plan = plans[process.argv[2]](core);

const began = performance.now();
const { states, complete, paths } = explorePlan(plan);
console.log(
  JSON.stringify({ states, complete, paths: paths.length, ms: performance.now() - began }),
);
