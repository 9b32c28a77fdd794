// Builds ES modules and CommonJS, each with its declarations, into dist/ or the given folder.
import { execFileSync } from "node:child_process";
import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { licenceBanner, scriptTag } from "./script-tags.mjs";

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

// devalue is an ES module only, which `require` cannot load on every Node 20.
buildSync({
  entryPoints: ["src/persist/devalue.ts"],
  outfile: join(out, "cjs/src/persist/devalue.js"),
  bundle: true,
  format: "cjs",
  target: "es2022",
  banner: licenceBanner("devalue"),
});

buildSync({ ...scriptTag("src/index.ts", "planchart"), outfile: join(out, "planchart.min.js") });

copyFileSync("src/define/config.schema.json", join(out, "schema.json"));
