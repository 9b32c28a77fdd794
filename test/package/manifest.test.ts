import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as xstate from "xstate";
import * as lowest from "xstate-lowest";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

test("the lowest XState that is allowed is the one that `test:lowest` runs on", () => {
  const floor = manifest.peerDependencies.xstate.replace("^", "");
  expect(manifest.devDependencies["xstate-lowest"]).toBe(`npm:xstate@${floor}`);
  expect(xstate.createActor === lowest.createActor).toBe(process.env.MODE === "lowest");
});

// npm refuses to install beside an optional peer that is out of range, even if nothing uses it.
test.each(Object.keys(manifest.peerDependenciesMeta))("any version of %s is allowed", (name) => {
  expect(manifest.peerDependencies[name]).toBe("*");
});

test("each entry point that the tests import by name is exported", () => {
  const { paths } = JSON.parse(readFileSync("tsconfig.json", "utf8")).compilerOptions;
  const exported = Object.keys(manifest.exports).filter((path) => !path.endsWith(".json"));
  expect(Object.keys(paths).sort()).toEqual(exported.map((it) => `planchart${it.slice(1)}`).sort());
});
