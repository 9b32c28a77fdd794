import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";

// The benchmark's section `queue` does the same with 200,000.
test("10,000 tasks through an open plan with keep: 0 leave the heap level", async () => {
  const programs = await compilePrograms(["test/run/long-queue-program.ts"]);
  onTestFinished(programs.remove);
  // Optimised code comes and goes on the heap by hundreds of kB, which would hide or fake a leak.
  const flags = ["--expose-gc", "--no-opt", "--no-maglev", "--no-flush-bytecode"];
  const command = [...flags, programs.pathOf("long-queue-program.ts"), "10000"];
  const { tenths, calls, status } = JSON.parse(
    (await promisify(execFile)(process.execPath, command)).stdout,
  );
  expect([calls, status]).toEqual([10_000, "done"]);
  // One pointer kept for each of the last 5,000 tasks would be more than this.
  expect(tenths[9].heap - tenths[4].heap).toBeLessThan(30_000);
});
