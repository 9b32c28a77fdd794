import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { parse, resolve } from "node:path";
import { build } from "esbuild";

/**
 * Compiles TypeScript programs, with the source that they import, into files that plain `node`
 * runs. Those start several times faster than under tsx. `pathOf(file)` gives a program's file.
 */
export async function compilePrograms(files) {
  mkdirSync(".cache", { recursive: true });
  // It is inside the project, so that the programs find their packages.
  const outdir = mkdtempSync(resolve(".cache/programs-"));
  const remove = () => rmSync(outdir, { recursive: true, force: true });
  await build({
    entryPoints: files,
    outdir,
    entryNames: "[name]",
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    keepNames: true,
    // A program is an application, to which this package's `sideEffects: false` does not apply.
    ignoreAnnotations: true,
  }).catch((error) => {
    remove();
    throw error;
  });
  return { pathOf: (file) => resolve(outdir, `${parse(file).name}.js`), remove };
}
