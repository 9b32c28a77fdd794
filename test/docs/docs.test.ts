import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";

const FOLDER = ".cache/docs";
const node = (...args) =>
  promisify(execFile)(process.execPath, args, { env: { ...process.env, FORCE_COLOR: "0" } });

const docs = readdirSync("docs", { recursive: true }).filter((file) => file.endsWith(".md"));
const pages = ["README.md", ...docs.map((file) => join("docs", file))];

const examples = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```ts\n(import [\s\S]*?)^```/gm)].map(
    ([, code], at) => ({
      code,
      file: `${page.replace(/\W/g, "-")}-${at + 1}.ts`,
      output: [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join(""),
    }),
  ),
);

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  for (const { file, code } of examples) writeFileSync(join(FOLDER, file), code);
  const config = { extends: "../../tsconfig.json", include: ["*.ts", "../../src/**/*.d.ts"] };
  writeFileSync(join(FOLDER, "tsconfig.json"), JSON.stringify(config));
});

test("the README has an example", () => {
  expect(examples[0].file).toMatch("README");
});

test("the examples compile", async () => {
  const { stdout } = await node("node_modules/typescript/bin/tsc", "-p", FOLDER).catch((it) => it);
  expect(stdout).toBe("");
});

// Each has a process of its own, which must end by itself.
describe("the example", () => {
  let programs;
  beforeAll(async () => {
    programs = await compilePrograms(examples.map(({ file }) => join(FOLDER, file)));
    return programs.remove;
  });

  test.each(examples)("$file prints what it says", async ({ file, output }) => {
    expect(output).not.toBe("");
    expect(await node(programs.pathOf(file))).toEqual({ stdout: output, stderr: "" });
  });
});

const anchorsOf = (page) =>
  [...readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the links of %s lead somewhere", (page) => {
  const links = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)]+)/g)];
  function isBroken(link) {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (!!anchor && !anchorsOf(target).includes(anchor));
  }
  expect(links.map(([, link]) => link).filter(isBroken)).toEqual([]);
});
