import { build } from "esbuild";
import { expect, test } from "vitest";

test("the entry point does not load the inspector", async () => {
  const { metafile } = await build({
    entryPoints: ["src/observe/index.ts"],
    bundle: true,
    write: false,
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).map((it) => /node_modules\/([^/]+)/.exec(it)?.[1]);
  expect(new Set(packages.filter(Boolean))).toEqual(new Set(["immer", "xstate"]));
});
