// Breaks one rule at a time in a copy of the project, and expects the path tests to fail each time.
// Usage: node --import tsx test/paths/mutants.ts [parts of mutations' names…]
import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Mutation } from "./mutation.js";
import { mutations } from "./mutations.js";

const COPIED = [".config", "machines", "src", "test", "package.json", "tsconfig.json"];
/** One after the other, since most mutants fall to the first. */
const SUITES = ["test/paths/plan", "test/paths/task"];
const TIME_LIMIT = 600_000;

const root = fileURLToPath(new URL("../..", import.meta.url));
const copy = mkdtempSync(join(tmpdir(), "planchart-mutants-"));
const sourceOf = ({ file }: Mutation): string => readFileSync(join(copy, file), "utf8");

/** The name of the first test that fails. A suite that cannot load or end proves nothing, and throws. */
function failureIn(suite: string, scenario?: string): string | undefined {
  const output = join(copy, "results.json");
  rmSync(output, { force: true });
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "-c", ".config/vitest.config.ts", suite];
  // With threads, the time limit ends the workers too.
  const options = ["--bail=1", "--pool=threads", "--maxWorkers=1", "--no-cache", "--reporter=json"];
  if (scenario) options.push(`--testNamePattern=^${scenario} `);
  const { status, stderr, error } = spawnSync(
    process.execPath,
    [...vitest, ...options, `--outputFile=${output}`],
    {
      cwd: copy,
      encoding: "utf8",
      timeout: TIME_LIMIT,
      killSignal: "SIGKILL",
    },
  );
  if (status === 0) return undefined;
  const files = existsSync(output) ? JSON.parse(readFileSync(output, "utf8")).testResults : [];
  const failed = files
    .flatMap((file) => file.assertionResults)
    .find((test) => test.status === "failed");
  if (failed) return [...failed.ancestorTitles, failed.title].join(" > ");
  const why = error?.message ?? files[0]?.message ?? "";
  throw new Error(`${suite} broke off with no failed test. ${why}\n${stderr}`);
}

function firstFailure(scenario?: string): string | undefined {
  if (scenario) return failureIn("test/paths/plan", scenario);
  for (const suite of SUITES) {
    const failure = failureIn(suite);
    if (failure) return failure;
  }
}

function failureUnder(mutation: Mutation): string | undefined {
  const source = sourceOf(mutation);
  const path = join(copy, mutation.file);
  writeFileSync(path, source.split(mutation.text).join(mutation.mutant));
  try {
    return firstFailure(mutation.scenario);
  } finally {
    writeFileSync(path, source);
  }
}

function check(filters: string[]): void {
  const chosen = Object.entries(mutations).filter(
    ([name]) => filters.length === 0 || filters.some((it) => name.includes(it)),
  );
  if (chosen.length === 0) throw new Error(`No mutation's name has any of: ${filters.join(", ")}.`);
  for (const path of COPIED) cpSync(join(root, path), join(copy, path), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction");

  const stale = chosen.filter(([, it]) => sourceOf(it).split(it.text).length !== 2);
  if (stale.length > 0) {
    const lines = stale.map(([name, { file }]) => `${name} (${file})`);
    throw new Error(
      `The text of these mutations does not occur exactly once:\n${lines.join("\n")}`,
    );
  }
  const named = new Set(chosen.map(([, { scenario }]) => scenario));
  const failure = firstFailure(named.has(undefined) ? undefined : `(${[...named].join("|")})`);
  if (failure) throw new Error(`A test fails with no mutation: ${failure}`);

  let survivors = 0;
  for (const [name, mutation] of chosen) {
    const killer = failureUnder(mutation);
    if (!killer) survivors++;
    console.log(killer ? `killed    ${name}: ${killer}` : `SURVIVED  ${name}`);
  }
  console.log(`${chosen.length - survivors} of ${chosen.length} mutants were killed.`);
  if (survivors > 0) process.exitCode = 1;
}

// Ctrl-C ends the tests under way, which throws, so that the copy is still removed.
process.on("SIGINT", () => {});
try {
  check(process.argv.slice(2));
} finally {
  rmSync(copy, { recursive: true, force: true });
}
