// Builds ES modules and CommonJS, each with its declarations, into dist/ or the given folder.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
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

// tsc spells out the task chart's inferred type with all of today's type arguments. The last repeats
// its default, and the older versions of XState that are allowed do not have it.
for (const format of ["esm", "cjs"]) {
  const file = join(out, format, "machines/task/task-machine.d.ts");
  const declarations = readFileSync(file, "utf8");
  writeFileSync(file, declarations.replace('}, import("xstate").MetaObject>;', "}>;"));
}

// `require` of an older library's API returns its default export, as the original's did.
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
for (const entry of Object.keys(exports).filter((path) => path.startsWith("./compat/"))) {
  const file = join(out, "cjs/src", entry, "required");
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.js`, 'module.exports = require("./index.js").default;\n');
  writeFileSync(`${file}.d.ts`, 'import main from "./index.js";\nexport = main;\n');
}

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
buildSync({
  ...scriptTag("src/compat/operations/index.ts", "op"),
  outfile: join(out, "operations.min.js"),
});

copyFileSync("src/define/config.schema.json", join(out, "schema.json"));
