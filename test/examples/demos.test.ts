import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const run = (file) => promisify(execFile)(process.execPath, ["--import", "tsx", file]);

test("the API's demo runs from its source", async () => {
  expect((await run("stories/api/main.ts")).stdout).toContain("50 were answered.");
});

test("the crawler's demo runs from its source", async () => {
  const { stdout } = await run("stories/crawler/main.ts");
  expect(stdout).toMatch(/Killed the crawler[\s\S]*43\/45 done[\s\S]*for 22 addresses/);
});
