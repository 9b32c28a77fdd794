import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { scriptTag } from "../../../.scripts/script-tags.mjs";
import { judge } from "../measure.js";

const kilobytes = (options) =>
  gzipSync(buildSync({ ...options, write: false }).outputFiles[0].contents, { level: 9 }).length /
  1000;

/** What an application's bundler keeps of the built package, for these imports. */
const imported = (names) =>
  kilobytes({
    stdin: { contents: `export { ${names} } from "./dist/esm/src/index.js";`, resolveDir: "." },
    ...{ bundle: true, minify: true, format: "esm", external: ["xstate", "immer"] },
  });

export default function size() {
  const whole = kilobytes({ ...scriptTag("src/index.ts", "planchart"), banner: {} });
  console.log(`script-tag bundle: ${whole.toFixed(1)} kB gzipped`);
  const core = imported("createPlan");
  judge("kB of createPlan alone, on top of xstate and immer", core, 56);
  for (const name of ["createPool", "planFromConfig"]) {
    const added = imported(`createPlan, ${name}`) - core;
    judge(`kB that only an import of ${name} adds`, added, 0.5, "at least");
  }
}
