import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

/** Whatever starts a browser, Redis, a build or another process imports one of these. */
const STARTS_A_PROCESS = /^(node:child_process|esbuild|playwright-core)$/;

const IMPORTS = /^(?:import|export) (?!type )(?:[^"();]* from )?"([^"]+)"/gm;

function startsAProcess(file: string, folder: string, seen = new Set<string>()): boolean {
  if (seen.has(file)) return false;
  seen.add(file);
  return [...readFileSync(file, "utf8").matchAll(IMPORTS)].some(([, name = ""]) => {
    if (STARTS_A_PROCESS.test(name)) return true;
    if (!name.startsWith(".")) return false;
    const stem = join(dirname(file), name).replace(/\.js$/, "");
    const helper = [`${stem}.ts`, `${stem}.tsx`].find(existsSync);
    return !!helper?.startsWith(folder + sep) && startsAProcess(helper as string, folder, seen);
  });
}

/**
 * The test files that `npm run test:quick` leaves out: those that import a way to start a process,
 * themselves or through a helper, and the long searches, which are named `*.slow.test.ts`.
 */
export function findSlowTests(root: string): string[] {
  const folder = join(root, "test");
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.test\.tsx?$/.test(name))
    .map((name) => join(folder, name))
    .filter((file) => /\.slow\.test\./.test(file) || startsAProcess(file, folder))
    .map((file) => relative(root, file).replaceAll(sep, "/"));
}
