import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";

const FOLDER = resolve(".cache/testing-guide");

// The guide's test files start with a comment that gives their name.
const files = [
  ...readFileSync("docs/testing.md", "utf8").matchAll(/^```ts\n\/\/ (\S+)\.test\.ts\n(.*?)^```/gms),
].map(([, name, code]) => ({ name, code, path: `${FOLDER}/${name}.ts` }));

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
for (const { path, code } of files) writeFileSync(path, code);

test("the guide has a file for each tool, and they compile", async () => {
  expect(files).toHaveLength(5);
  const config = { extends: "../../tsconfig.json", include: ["*.ts", "../../src/**/*.d.ts"] };
  writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify(config));
  const command = ["node_modules/typescript/bin/tsc", "-p", FOLDER];
  const { stdout } = await promisify(execFile)(process.execPath, command).catch((it) => it);
  expect(stdout).toBe("");
});

describe.each(files)("$name", async ({ path }) => {
  await import(path);
});
