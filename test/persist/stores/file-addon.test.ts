import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { temporaryFolder } from "../temporary-folder.js";

const PACKAGE = "fs-native-extensions";
const WORKS = "done, and a second owner got undefined\n";

/** Bundles a server into the folder `dist` of an application that has no packages yet. */
function bundle(format, external = []) {
  const app = temporaryFolder();
  const outfile = join(app, "dist", format === "esm" ? "server.mjs" : "server.cjs");
  const entryPoints = ["test/persist/stores/file-program.ts"];
  buildSync({ entryPoints, outfile, bundle: true, platform: "node", format, external });
  const packages = join(app, "node_modules");
  mkdirSync(packages);
  const run = (...args) =>
    execFileSync(process.execPath, [outfile, join(app, "runs"), ...args], { encoding: "utf8" });
  const install = (folder) =>
    symlinkSync(resolve("node_modules", PACKAGE), join(folder, PACKAGE), "junction");
  return { packages, run, install };
}

test.each(["esm", "cjs"])(
  "fileStore in a bundle (%s) names the fix, or finds its binary",
  (format) => {
    const { packages, run, install } = bundle(format);
    expect(run()).toMatch(/install that package beside the bundle.*outputFileTracingIncludes/);
    install(packages);
    expect(run()).toBe(WORKS);
  },
);

test("fileStore in a bundle finds its binary where pnpm puts it", () => {
  const { packages, run, install } = bundle("cjs");
  const hidden = join(packages, ".pnpm/planchart/node_modules");
  mkdirSync(join(hidden, "planchart"), { recursive: true });
  symlinkSync(join(hidden, "planchart"), join(packages, "planchart"), "junction");
  install(hidden);
  expect(run()).toBe(WORKS);
});

test.runIf(process.platform === "linux")("fileStore uses the binary for Linux on Alpine", () => {
  const { packages, run, install } = bundle("esm", [PACKAGE]);
  install(packages);
  expect(run("alpine")).toBe(WORKS);
});
