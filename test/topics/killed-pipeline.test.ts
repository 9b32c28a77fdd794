import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../persist/temporary-folder.js";
import { compilePrograms } from "../support/compile-programs.js";
import { upTo } from "./pipeline.js";

const PROGRAM = "test/topics/pipeline-program.ts";
const [ROWS, KILLS] = [4000, 20];

test("a pipeline that is killed at random, again and again, loads every row", async () => {
  const programs = await compilePrograms([PROGRAM]);
  onTestFinished(programs.remove);
  const folder = temporaryFolder();
  const launch = (lifetime) =>
    spawnSync(process.execPath, [programs.pathOf(PROGRAM), folder, `${ROWS}`, `${lifetime}`]);
  const loaded = () => readFileSync(join(folder, "rows"), "utf8").trim().split("\n").map(Number);

  // A row takes three steps, so these lifetimes add up to less than the whole.
  const lifetimes = fc.sample(fc.noBias(fc.integer({ min: 1, max: 550 })), KILLS);
  expect(lifetimes.map((it) => launch(it).signal)).toEqual(Array(KILLS).fill("SIGKILL"));
  const before = loaded().length;
  expect(JSON.parse(`${launch(0).stdout}`)).toEqual({ status: "done", missed: null });

  const rows = loaded();
  expect(
    [...new Set(rows)].sort((a, b) => a - b),
    `${lifetimes}`,
  ).toEqual(upTo(ROWS));
  expect(rows.length - before, "The last process goes on, and does not start over.").toBeLessThan(
    ROWS,
  );
});
