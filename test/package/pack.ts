import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { root } from "../types/compile.js";

export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

export const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => posix.join(manifest.name, path));

/** The entry points that load with no optional peer. */
export const selfSufficient = entries.filter((entry) => !/\/(react|view|bullmq)$/.test(entry));

export const exec = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", env: { ...process.env, NODE_PATH: "" } });

// Node before 20.17 has neither the flag nor the feature.
const flags = ["--no-experimental-require-module"].filter((flag) =>
  process.allowedNodeEnvironmentFlags.has(flag),
);

/** Runs the body of an async function in a consumer, for what it returns. It may `require`. */
export function evaluateIn(consumer, body) {
  const script = `(async () => { ${body} })().then((value) => console.log(JSON.stringify(value)))`;
  writeFileSync(join(consumer, "script.cjs"), script);
  return JSON.parse(exec(consumer, process.execPath, ...flags, "script.cjs"));
}

/** What `import` and `require` give of an entry point. For an older API, that is its default export. */
export const describeBuilds = (consumer, entry) =>
  evaluateIn(
    consumer,
    `const imported = await import("${entry}");
    return [${entry.includes("/compat/")} ? imported.default : imported, require("${entry}")]
      .map((build) => [typeof build, ...Object.keys(build).sort()]);`,
  );

/** Packs a built package into a folder, and returns the tarball's path. */
export function pack(built, folder) {
  const flags = ["--ignore-scripts", "--offline", "--json", "--pack-destination", folder];
  return join(folder, JSON.parse(exec(built, "npm", "pack", ...flags))[0].filename);
}

/** Installs a tarball with no network, by linking its dependencies and `others` to the project's. */
export function unpack(tarball, consumer, others) {
  const installed = join(consumer, "node_modules", manifest.name);
  mkdirSync(installed, { recursive: true });
  exec(installed, "tar", "-xzf", tarball, "--strip-components=1");
  for (const name of [...Object.keys(manifest.dependencies), ...others]) {
    const link = join(consumer, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(root, "node_modules", name), link, "junction");
  }
  return installed;
}
