// µs per task for runs of six tasks with retries, timeouts and signals: orchestrator.ts LIBRARY
import assert from "node:assert/strict";
import { SIX_TASKS } from "../graphs.js";
import { medianOf } from "../measure.js";

const RESULTS = { a: 1, b: 2, c: 2, d: 3, e: 5, f: 9 };
const POLICY = { retries: 2, timeout: 60_000 };

/**
 * `build(graph, body, { retries, timeout })` gives a function that makes one run under a signal, and
 * resolves to the results by name. A body gets its name, the results of its needs and a signal.
 */
const { build } = await import(
  new URL(`orchestrators-${process.argv[2]}.js`, import.meta.url).href
);

async function sum(_name, results, signal) {
  signal.throwIfAborted();
  return Object.values(results).reduce((total, value) => total + value, 1);
}

/** Runs the graph with these bodies for the first calls of the task `c`. */
function runWith(bodies, policy, signal = new AbortController().signal) {
  const body = (name, ...given) => ((name === "c" && bodies.shift()) || sum)(name, ...given);
  return build(SIX_TASKS, body, policy)(signal);
}

/** A figure counts only for a version that does retry, time out and abort. */
async function checkBehaviour() {
  const signals = [];
  const fail = () => Promise.reject(new Error("busy"));
  const hang = (_name, _results, signal) => {
    signals.push(signal);
    return new Promise((_, reject) =>
      signal.addEventListener("abort", () => reject(signal.reason)),
    );
  };
  assert.deepEqual({ ...(await runWith([fail, hang], { ...POLICY, timeout: 200 })) }, RESULTS);
  await assert.rejects(runWith([fail, fail, fail], POLICY));
  const controller = new AbortController();
  const cancel = (...given) => {
    setTimeout(() => controller.abort());
    return hang(...given);
  };
  await assert.rejects(runWith([cancel], POLICY, controller.signal));
  const aborted = signals.map((signal) => signal.aborted);
  assert.deepEqual(aborted, [true, true]);
}

const run = build(SIX_TASKS, sum, POLICY);

async function costPerTask() {
  const began = performance.now();
  let runs = 0;
  for (; performance.now() - began < 400; runs++) {
    const { f } = await run(new AbortController().signal);
    if (f !== RESULTS.f) throw new Error(`The last task gave ${f}.`);
  }
  return ((performance.now() - began) * 1000) / (runs * SIX_TASKS.length);
}

for (let round = 0; round < 8; round++) await costPerTask();
const cost = await medianOf(9, costPerTask);
await checkBehaviour();
console.log(cost);
