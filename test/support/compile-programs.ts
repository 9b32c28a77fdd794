import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { parse, resolve } from "node:path";
import { build } from "esbuild";

/** The bundled CommonJS packages still `require` Node's own modules. */
const DEFINE_REQUIRE = `import { createRequire as createRequireOfBundle } from "node:module";
const require = createRequireOfBundle(import.meta.url);`;

const WITH_PACKAGES = { external: ["fs-native-extensions"], banner: { js: DEFINE_REQUIRE } };

/**
 * Compiles TypeScript programs, with the source that they import, into files that plain `node`
 * runs. Those start several times faster than under tsx. `pathOf(file)` gives a program's file.
 * `withPackages` halves the start of one that loads BullMQ or `pg`, and pays if it starts often.
 */
export async function compilePrograms(files, { withPackages = false } = {}) {
  mkdirSync(".cache", { recursive: true });
  // It is inside the project, so that the programs find their packages.
  const outdir = mkdtempSync(resolve(".cache/programs-"));
  const remove = () => rmSync(outdir, { recursive: true, force: true });
  await build({
    entryPoints: files,
    outdir,
    entryNames: "[name]",
    bundle: true,
    ...(withPackages ? WITH_PACKAGES : { packages: "external" }),
    platform: "node",
    format: "esm",
    // A program is an application, to which this package's `sideEffects: false` does not apply.
    ignoreAnnotations: true,
  }).catch((error) => {
    remove();
    throw error;
  });
  return { pathOf: (file) => resolve(outdir, `${parse(file).name}.js`), remove };
}
