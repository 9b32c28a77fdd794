import { execFile } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { shared } from "../support/shared.js";
import { createConsumer } from "./consumer.js";

test.each(["node", "jsdom"])("in-jest.cjs passes in Jest's %s environment", async (name) => {
  const modules = join(await shared("tools"), "node_modules");
  const { folder, remove } = await createConsumer();
  onTestFinished(remove);
  copyFileSync("test/hosts/in-jest.cjs", join(folder, "planchart.test.js"));
  const jest = {
    testEnvironment: join(modules, `jest-environment-${name}`),
    testTimeout: 30_000,
    transform: {},
    watchman: false,
    cacheDirectory: join(folder, "cache"),
  };
  writeFileSync(join(folder, "package.json"), JSON.stringify({ jest }));

  const command = [join(modules, "jest/bin/jest.js"), "--runInBand", "--json", "--no-color"];
  const {
    code = 0,
    stdout,
    stderr,
  } = await promisify(execFile)(process.execPath, command, {
    cwd: folder,
    timeout: 110_000,
  }).catch((failure) => failure);
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout).numPassedTests).toBeGreaterThan(0);
});
