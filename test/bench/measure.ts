import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Benchmarks measure the built package, not the source under a loader. */
export const loadBuilt = (file) => import(new URL(`../../dist/esm/${file}`, import.meta.url).href);

/** The compiled file of a script of `probes/`. */
export const probeFile = (name) => fileURLToPath(new URL(`probes-${name}.js`, import.meta.url));

/** Runs a probe in a fresh process, and returns the JSON that it prints. */
export function inOwnProcess(probe, ...args) {
  const flags = ["--expose-gc", probeFile(probe), ...args.map(String)];
  const output = execFileSync(process.execPath, flags, { stdio: ["ignore", "pipe", "inherit"] });
  return JSON.parse(String(output));
}

/** The median of some rounds. It stops early, after three or more, once they have taken 10 s. */
export async function medianOf(rounds, measure) {
  const began = performance.now();
  const values = [];
  while (values.length < rounds && (values.length < 3 || performance.now() - began < 10_000)) {
    values.push(await measure());
  }
  return median(values);
}

/** Prints a figure beside its target. A miss makes the benchmark fail. */
export function judge(label, value, target, bound = "at most") {
  const met = { "at most": value <= target, "at least": value >= target, under: value < target }[
    bound
  ];
  if (!met) process.exitCode = 1;
  const figure = Number(value.toPrecision(4));
  console.log(`  ${label}: ${figure} (${bound} ${target}) ${met ? "ok" : "MISSED"}`);
}
