// The code blocks of the guides that name a file in their `title`.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";
import { compilePrograms } from "../support/compile-programs.js";
import { compile } from "../types/compile.js";

const FOLDER = ".cache/guides";
const pages = [
  "docs/getting-started.md",
  ...readdirSync("docs/guides").map((it) => `docs/guides/${it}`),
];
const files = pages.flatMap((page) => [
  ...readFileSync(page, "utf8").matchAll(/^```\w+ title="(.+)"\n([\s\S]*?)^```/gm),
]);

function write(folder, edit = (code) => code) {
  mkdirSync(folder, { recursive: true });
  for (const [, file, code] of files) writeFileSync(join(folder, file), edit(code));
}

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  write(FOLDER);
  writeFileSync(
    join(FOLDER, "tsconfig.json"),
    '{ "extends": "../../tsconfig.json", "include": ["*"] }',
  );
});

test("the files compile", () => {
  expect(compile("-p", FOLDER)).toEqual({ status: 0, output: "" });
});

test("getting started names the tarball of this version", () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(readFileSync(pages[0], "utf8")).toContain(`planchart-${version}.tgz`);
});

test("the first app's tests pass, and fail as the page says without `optional`", async () => {
  async function runTests(folder) {
    const programs = await compilePrograms([join(folder, "plan.test.ts")]);
    onTestFinished(programs.remove);
    return spawnSync(process.execPath, [programs.pathOf("plan.test.ts")], { encoding: "utf8" });
  }
  expect(await runTests(FOLDER)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("pass 2"),
  });
  write(join(FOLDER, "edited"), (code) => code.replace("optional: true,", ""));
  const edited = await runTests(join(FOLDER, "edited"));
  expect(edited).toMatchObject({ status: 1, stdout: expect.stringContaining("'tip failed'") });
});

describeInBrowser("the first app", ({ open }) => {
  test("shows the user, the orders and the run", async () => {
    const server = await serveScript(join(FOLDER, "main.tsx"));
    onTestFinished(server.close);
    const page = await open(server.url);
    const read = (selector) =>
      expect.poll(() => page.locator(selector).allTextContents(), { timeout: 60_000 });
    await read("#root > ul > li").toEqual(["Green tea", "A teapot"]);
    await read("#root > h1").toEqual(["Hello, Ada"]);
    await read('.pc-task[data-state="done"]').toHaveLength(3);
  });
});
