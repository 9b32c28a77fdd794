import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Benchmarks measure the built package, not the source under a loader. */
export const loadBuilt = (file) => import(new URL(`../../dist/esm/${file}`, import.meta.url).href);

/** Runs a script of this folder in a fresh process, and returns the JSON that it prints. */
export function inOwnProcess(script, ...args) {
  const file = fileURLToPath(new URL(script, import.meta.url));
  const flags = ["--expose-gc", "--import", "tsx", file, ...args.map(String)];
  const output = execFileSync(process.execPath, flags, { stdio: ["ignore", "pipe", "inherit"] });
  return JSON.parse(String(output));
}

/** Prints a ratio beside its target. A miss makes the benchmark fail. */
export function judge(label, value, most) {
  const met = value <= most;
  if (!met) process.exitCode = 1;
  console.log(`  ${label}: ${value.toFixed(2)} (at most ${most}) ${met ? "ok" : "MISSED"}`);
}
