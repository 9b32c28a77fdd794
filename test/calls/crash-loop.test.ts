import { spawnSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../persist/temporary-folder.js";
import { compilePrograms } from "../support/compile-programs.js";

const PROGRAM = "test/calls/crashing-program.ts";

test("maxRestarts ends the run of a body that kills its process at once", async () => {
  const programs = await compilePrograms([PROGRAM]);
  onTestFinished(programs.remove);
  const command = [programs.pathOf(PROGRAM), temporaryFolder()];
  const launch = () => spawnSync(process.execPath, command, { encoding: "utf8" }).stdout;
  expect([launch(), launch(), launch()]).toEqual(["attempt 1", "attempt 2", "refund, limit"]);
});
