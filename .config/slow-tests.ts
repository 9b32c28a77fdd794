import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

/** Whatever starts a browser, Redis, a build or another process imports one of these. */
const STARTS_A_PROCESS = /^(node:child_process|esbuild|playwright-core)$/;

const IMPORTS = /^(?:import|export) (?!type )(?:[^"();]* from )?"([^"]+)"/gm;

/** These change modules or globals for as long as the process lasts. */
const CHANGES_THE_PROCESS = /\bvi\.(mock|stubEnv|stubGlobal|setSystemTime)\(/;

/** A helper is loaded once for each process, so such a hook reaches only the first test file. */
const TOP_LEVEL_HOOK = /^(before|after)(All|Each)\(/m;

const importsOf = (source: string): string[] =>
  [...source.matchAll(IMPORTS)].map(([, name = ""]) => name);

/** The text of a test file, and then of each helper in `folder` that it reaches. */
function sourcesOf(test: string, folder: string): string[] {
  const files = new Set([test]);
  const sources: string[] = [];
  for (const file of files) {
    const source = readFileSync(file, "utf8");
    sources.push(source);
    for (const name of importsOf(source).filter((it) => it.startsWith("."))) {
      const stem = join(dirname(file), name).replace(/\.js$/, "");
      const helper = [`${stem}.ts`, `${stem}.tsx`].find(existsSync);
      if (helper?.startsWith(folder + sep)) files.add(helper);
    }
  }
  return sources;
}

const startsAProcess = (sources: string[]): boolean =>
  sources.flatMap(importsOf).some((name) => STARTS_A_PROCESS.test(name));

const needsIsolation = (sources: string[]): boolean =>
  sources.some((it, at) => CHANGES_THE_PROCESS.test(it) || (at > 0 && TOP_LEVEL_HOOK.test(it)));

/**
 * The test files that `npm run test:quick` leaves out: those that import a way to start a process,
 * themselves or through a helper, and the long searches, which are named `*.slow.test.ts`. The
 * `isolated` ones each need a process of their own, and the others are `shared`.
 */
export function findSlowTests(root: string): { isolated: string[]; shared: string[] } {
  const folder = join(root, "test");
  const found = { isolated: [] as string[], shared: [] as string[] };
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    if (!/\.test\.tsx?$/.test(name)) continue;
    const file = join(folder, name);
    const sources = sourcesOf(file, folder);
    if (!/\.slow\.test\./.test(name) && !startsAProcess(sources)) continue;
    const path = relative(root, file).replaceAll(sep, "/");
    found[needsIsolation(sources) ? "isolated" : "shared"].push(path);
  }
  return found;
}
