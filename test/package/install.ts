// npm run test:install: installs the last commit with npm itself, from its tarball and by git URL.
import { deepEqual } from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../types/compile.js";
import { describeBuilds, entries, exec, manifest, selfSufficient } from "./pack.js";

const folder = mkdtempSync(join(tmpdir(), "planchart-install-"));
const optionalPeers = Object.keys(manifest.peerDependenciesMeta);
const install = (cwd, ...what) =>
  exec(cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...what);

function check(label, source) {
  const consumer = join(folder, label);
  mkdirSync(consumer);
  writeFileSync(join(consumer, "package.json"), "{}");
  const load = (entry) => deepEqual(...describeBuilds(consumer, entry), entry);

  install(consumer, source);
  deepEqual(
    optionalPeers.filter((name) => existsSync(join(consumer, "node_modules", name))),
    [],
  );
  selfSufficient.forEach(load);
  install(consumer, ...optionalPeers.map((name) => `${name}@${manifest.devDependencies[name]}`));
  entries.forEach(load);
  console.log(`From a ${label}, ${entries.length} entry points load by import and by require.`);
}

try {
  const clone = join(folder, "clone");
  exec(folder, "git", "clone", "--quiet", root, clone);
  exec(clone, "npm", "pack", "--silent");
  check("tarball", join(clone, `${manifest.name}-${manifest.version}.tgz`));
  check("git URL", `git+${pathToFileURL(clone)}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
