import { execFileSync, fork } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Benchmarks measure the built package, not the source under a loader. */
export const loadBuilt = (file) => import(new URL(`../../dist/esm/${file}`, import.meta.url).href);

/** The core of the built package in a folder, or else that of this one. */
export const loadCore = (folder) =>
  folder
    ? import(pathToFileURL(join(folder, "dist/esm/src/index.js")).href)
    : loadBuilt("src/index.js");

/** The compiled file of a script of `probes/`. */
export const probeFile = (name) => fileURLToPath(new URL(`probes-${name}.js`, import.meta.url));

/** Runs a probe in a fresh process, and returns the JSON that it prints. */
export function inOwnProcess(probe, ...args) {
  const flags = ["--expose-gc", probeFile(probe), ...args.map(String)];
  const output = execFileSync(process.execPath, flags, { stdio: ["ignore", "pipe", "inherit"] });
  return JSON.parse(String(output));
}

/** The median of some rounds. It stops early after three that took 4 s, or one that took 10 s. */
export async function medianOf(rounds, measure) {
  const began = performance.now();
  const values = [await measure()];
  const spent = () => performance.now() - began;
  if (spent() > 10_000) return values[0];
  while (values.length < rounds && (values.length < 3 || spent() < 4000)) {
    values.push(await measure());
  }
  return median(values);
}

/** Ends a probe. It prints the median of some rounds, or under `sideBySide` makes one when asked. */
export async function offerRounds(rounds, measure) {
  if (!process.send) return console.log(await medianOf(rounds, measure));
  process.on("message", async () => process.send(await measure()));
  process.send("ready");
}

const answerOf = (child) =>
  new Promise((resolve, reject) => {
    const fail = (code) => reject(new Error(`A probe exited with ${code}.`));
    child.once("exit", fail).once("message", (answer) => {
      child.off("exit", fail);
      resolve(answer);
    });
  });

/**
 * Runs a probe in two processes that take turns, so that a change in the machine's speed meets both
 * alike. It gives the median of each, and the median of the ratios of their rounds.
 */
export async function sideBySide(probe, argsOfEach, rounds = 11) {
  const children = argsOfEach.map((args) =>
    fork(probeFile(probe), args.map(String), { execArgv: ["--expose-gc"] }),
  );
  const [first, second] = [[], []];
  try {
    await Promise.all(children.map(answerOf));
    for (let round = 0; round < rounds; round++) {
      for (const side of round % 2 ? [1, 0] : [0, 1]) {
        children[side].send("round");
        [first, second][side].push(await answerOf(children[side]));
      }
    }
  } finally {
    for (const child of children) child.kill();
  }
  const ratio = median(first.map((value, round) => value / second[round]));
  return { first: median(first), second: median(second), ratio };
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
