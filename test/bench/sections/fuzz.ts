import fc from "fast-check";
import { plantedFaults } from "../../testing/planted/index.js";
import { checkoutTasks } from "../../testing/planted/recoveries.js";
import { judge, loadBuilt, median, medianOf } from "../measure.js";

const core = await loadBuilt("src/index.js");
const { fuzzPlan } = await loadBuilt("src/testing/index.js");

const RUNS = 200;
const SEEDS = Array.from({ length: 20 }, (_, at) => at + 1);
const MAX_HELD_BACK = 5;

const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** The same points of choice as those of `io`, on fast-check's scheduler. */
function ioOn(scheduler) {
  const step = () => scheduler.schedule(Promise.resolve());
  const wrapFunction =
    (call) =>
    (...args) =>
      step()
        .then(() => call(...args))
        .finally(step);
  const wrapMember = ([name, it]) => [name, typeof it === "function" ? wrapFunction(it) : it];
  const wrap = (it) =>
    typeof it === "function"
      ? wrapFunction(it)
      : Object.fromEntries(Object.entries(it).map(wrapMember));
  return { step, wrap };
}

/** How many runs fast-check's scheduler needs to find a fault, or `Infinity`. */
async function runsOfFastCheck(setup, seed) {
  const property = fc.asyncProperty(fc.scheduler(), async (scheduler) => {
    const { plan, input, check, drive } = setup(ioOn(scheduler), false);
    const run = plan.start({ input });
    if (drive) scheduler.schedule(Promise.resolve()).then(() => drive(run));
    for (await nextTurn(); scheduler.count() > 0; await nextTurn()) await scheduler.waitNext(1);
    run.close();
    await nextTurn();
    const report = run.report();
    run.actor.stop();
    return check ? check(report) : report.status === "done";
  });
  const { failed, numRuns } = await fc.check(property, { seed, numRuns: RUNS, endOnFailure: true });
  return failed ? numRuns : Infinity;
}

/** Searches with one seed. A finding counts only if it replays. */
async function search({ setup, options }, seed) {
  const faulty = (io) => setup(io, false);
  const found = await fuzzPlan(faulty, { ...options, seed, runs: RUNS }).catch((error) => error);
  if (!found.replay) return { runs: Infinity, heldBack: 0 };
  const again = await fuzzPlan(faulty, { ...options, replay: found.replay }).catch((it) => it);
  if (again.replay !== found.replay) throw new Error(`It does not replay: ${found.message}`);
  return { runs: found.runs, heldBack: found.steps.filter((step) => step.heldBack).length };
}

const countFound = (runs) => runs.filter(Number.isFinite).length;

const summary = (runs) =>
  `${countFound(runs)} of ${SEEDS.length} seeds, median ${median(runs) > RUNS ? `over ${RUNS}` : median(runs)} runs`;

async function compare(name, fault) {
  const { setup, options = {} } = fault;
  const ours = [];
  for (const seed of SEEDS) ours.push(await search(fault, seed));
  const needsFaults = options.failures || options.cancellation || options.crashes;
  const theirs = [];
  if (!needsFaults) for (const seed of SEEDS) theirs.push(await runsOfFastCheck(setup, seed));
  const runs = ours.map((it) => it.runs);
  const other = needsFaults ? "injects no faults" : summary(theirs);
  console.log(`${name}: fuzzPlan ${summary(runs)}; fast-check's scheduler ${other}`);
  await fuzzPlan((io) => setup(io, true), { ...options, runs: RUNS });
  return { found: countFound(runs), heldBack: Math.max(...ours.map((it) => it.heldBack)) };
}

async function runsPerSecond() {
  const setup = (io) => {
    const tasks = checkoutTasks(io, { run: io.wrap(async () => "paid") });
    return { plan: core.createPlan({ tasks }) };
  };
  const began = performance.now();
  const { runs } = await fuzzPlan(setup, { runs: 1000 });
  return (runs * 1000) / (performance.now() - began);
}

export default async function fuzz() {
  judge("runs a second on six tasks", await medianOf(5, runsPerSecond), 500, "at least");
  const results = [];
  for (const [name, fault] of Object.entries(plantedFaults(core)))
    results.push(await compare(name, fault));
  const fewestFound = Math.min(...results.map((it) => it.found));
  const mostHeldBack = Math.max(...results.map((it) => it.heldBack));
  judge("seeds that find the hardest fault", fewestFound, SEEDS.length - 1, "at least");
  judge("most steps held back after shrinking", mostHeldBack, MAX_HELD_BACK);
}
