// npm run test:install: installs the last commit with npm itself, from its tarball and by git URL,
// and beside older versions of its peers.
import { deepEqual } from "node:assert/strict";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compile, root } from "../types/compile.js";
import { describeBuilds, entries, evaluateIn, exec, manifest, selfSufficient } from "./pack.js";

const folder = mkdtempSync(join(tmpdir(), "planchart-install-"));
const optionalPeers = Object.keys(manifest.peerDependenciesMeta);
const asInDevelopment = (name) => `${name}@${manifest.devDependencies[name]}`;
const install = (cwd, ...what) =>
  exec(cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...what);

/** The lowest version of each peer that the docs name. The tests know each by an alias. */
const LOWEST = [
  "xstate-lowest",
  "bullmq-5",
  "ioredis-5",
  "xyflow-react-12",
  "react-18",
  "react-dom-18",
].map((alias) => manifest.devDependencies[alias].replace("npm:", ""));

/** Too old for the entry points that use them, which is no reason to refuse the others. */
const UNSUPPORTED = ["bullmq@4.18.3", "ioredis@4.31.0", "react@17.0.2", "react-dom@17.0.2"];

function createConsumer(label) {
  const consumer = join(folder, label);
  mkdirSync(consumer);
  writeFileSync(join(consumer, "package.json"), "{}");
  return { consumer, load: (entry) => deepEqual(...describeBuilds(consumer, entry), entry) };
}

/** Installs into an application that already has these packages, which must stay as they are. */
function installBeside(label, packages, source) {
  const { consumer, load } = createConsumer(label);
  install(consumer, "--save-exact", ...packages);
  install(consumer, source);
  const { dependencies } = JSON.parse(exec(consumer, "npm", "ls", "--json"));
  const installed = Object.entries(dependencies).map(([name, it]) => `${name}@${it.version}`);
  deepEqual(
    packages.filter((it) => !installed.includes(it)),
    [],
  );
  const program = `return require("planchart").createPlan().task("a", () => 1).run();`;
  deepEqual(evaluateIn(consumer, program), { a: 1 });
  console.log(`It installs and runs beside ${packages.join(", ")}.`);
  return { consumer, load };
}

function checkLowestPeers(source) {
  const current = ["@dagrejs/dagre", "@types/node"].map(asInDevelopment);
  const { consumer, load } = installBeside("lowest", [...LOWEST, ...current], source);
  entries.forEach(load);

  copyFileSync(join(root, "test/types/consumer/library.ts"), join(consumer, "library.mts"));
  const compilerOptions = { module: "node16", strict: true, types: [], noEmit: true };
  writeFileSync(join(consumer, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  deepEqual(compile("-p", consumer), { status: 0, output: "" });
  console.log("With those, every entry point loads, and a library compiles.");
}

function check(label, source) {
  const { consumer, load } = createConsumer(label);

  install(consumer, source);
  deepEqual(
    optionalPeers.filter((name) => existsSync(join(consumer, "node_modules", name))),
    [],
  );
  selfSufficient.forEach(load);
  install(consumer, ...optionalPeers.map(asInDevelopment));
  entries.forEach(load);
  console.log(`From a ${label}, ${entries.length} entry points load by import and by require.`);
}

try {
  const clone = join(folder, "clone");
  exec(folder, "git", "clone", "--quiet", root, clone);
  exec(clone, "npm", "pack", "--silent");
  const tarball = join(clone, `${manifest.name}-${manifest.version}.tgz`);
  check("tarball", tarball);
  checkLowestPeers(tarball);
  selfSufficient.forEach(installBeside("unsupported", UNSUPPORTED, tarball).load);
  check("git URL", `git+${pathToFileURL(clone)}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
