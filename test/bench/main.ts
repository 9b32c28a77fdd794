// npm run bench [-- DATA_FOLDER] [SECTION…]
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { cpus } from "node:os";
import { resolve } from "node:path";
import { buildSync } from "esbuild";

const sections = readdirSync(new URL("sections", import.meta.url)).map((it) => it.slice(0, -3));
const given = process.argv.slice(2);
const asked = given.filter((name) => sections.includes(name));
const others = given.filter((name) => !sections.includes(name));
// npm runs scripts in the project's folder, and says in INIT_CWD where it was called.
const [data, surplus] = others.map((path) => resolve(process.env.INIT_CWD ?? "", path));

if (surplus || (data && !["wfformat", "psplib"].some((it) => existsSync(resolve(data, it))))) {
  const wrong = JSON.stringify(others[surplus ? 1 : 0]);
  console.error(`${wrong} is no section, and no folder with wfformat/ or psplib/ in it.`);
  console.error(`The sections are: ${sections.join(", ")}.`);
  process.exit(2);
}

// What measures is compiled first, so that no TypeScript loader is part of a figure.
const entryPoints = ["sections", "probes", "orchestrators"].map((it) => `test/bench/${it}/*.ts`);
const output = { outdir: ".cache/bench", entryNames: "[dir]-[name]" };
buildSync({
  entryPoints,
  ...output,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
const failed = [];
for (const name of asked.length > 0 ? asked : sections) {
  console.log(`\n# ${name}`);
  const file = `./.cache/bench/sections-${name}.js`;
  const script = `import("${file}").then((section) => section.default(${JSON.stringify(data)}))`;
  const began = performance.now();
  const { status } = spawnSync(process.execPath, ["-e", script], { stdio: "inherit" });
  console.log(`(${((performance.now() - began) / 1000).toFixed(0)} s)`);
  if (status !== 0) failed.push(name);
}
if (failed.length > 0) {
  console.error(`\nThese sections missed a target or failed: ${failed.join(", ")}.`);
  process.exitCode = 1;
}
