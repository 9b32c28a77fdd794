// Builds ES modules and CommonJS, each with its declarations, into dist/ or the given folder.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const out = process.argv[2] ?? "dist";
const tsc = (...args) =>
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...args], {
    stdio: "inherit",
  });

rmSync(out, { recursive: true, force: true });
const project = ["-p", ".config/tsconfig.build.json"];
tsc(...project, "--outDir", join(out, "esm"));
tsc(
  ...project,
  "--outDir",
  join(out, "cjs"),
  "--module",
  "commonjs",
  "--moduleResolution",
  "bundler",
);
writeFileSync(join(out, "cjs/package.json"), '{ "type": "commonjs" }\n');
