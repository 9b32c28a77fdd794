import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { scriptTag } from "../../../.scripts/script-tags.mjs";
import { judge } from "../measure.js";

function gzipped(options) {
  const bundle = {
    ...scriptTag("src/index.ts", "planchart"),
    banner: {},
    write: false,
    ...options,
  };
  return gzipSync(buildSync(bundle).outputFiles[0].contents, { level: 9 }).length / 1000;
}

export default function size() {
  console.log(`script-tag bundle: ${gzipped({}).toFixed(1)} kB gzipped`);
  judge("kB of it on top of xstate and immer", gzipped({ external: ["xstate", "immer"] }), 14);
}
