import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { API } from "typescript/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { compile, root } from "./compile.js";

const HEAD = `import { createPlan, planFromConfig } from "planchart";
const types = {} as { topics: { tick: number } };
const plan = createPlan({ types, resources: { net: 1 } }).task("user", () => 1);
const run = plan.start();`;

/** A line with the cursor at `|`, and the names that an editor should offer there. */
const COMPLETIONS = [
  ['plan.task("a", { run() {}, uses: { | } });', ["net"]],
  ['plan.task("a", ({ add }) => add({ run() {}, uses: { | } }));', ["net"]],
  ['run.add("a", { run() {}, uses: { | } });', ["net"]],
  ["createPlan({ resources: { db: 1 }, tasks: { a: { run() {}, uses: { | } } } });", ["db"]],
  ['plan.task("a", { run() {}, needs: ["|"] });', ["user"]],
  ['plan.task("a", { run() {}, after: "|" });', ["tick", "user"]],
  ['plan.task("a", { run() {}, in: ["|"] });', ["tick", "user"]],
  ['plan.task("a", { run() {}, out: "|" });', ["tick"]],
  ['run.task("|");', ["user"]],
  ['run.explain("|");', ["user"]],
  ['run.publish("|", 1);', ["tick"]],
];

const UNKNOWN_FIELDS = [
  'plan.task("a", { retries: 2, run: () => 1 });',
  'plan.task("a", { needs: "user", retries: 2, run: ({ results }) => results.user });',
  "createPlan({ tasks: { a: { retries: 2, run: ({ attempt }) => attempt } } });",
  "run.add({ retries: 2, run: () => 1 });",
  'planFromConfig({ a: { "@retries": 2 } }, { load: () => undefined });',
];

const folder = mkdtempSync(join(tmpdir(), "planchart-editor-"));
const [config, cursors] = ["tsconfig.json", "cursors.mts"].map((name) => join(folder, name));
const marked = [HEAD, ...COMPLETIONS.map(([line]) => line)].join("\n");
let api;
let project;
let errors;

beforeAll(() => {
  const base = { extends: join(root, "tsconfig.json"), compilerOptions: { types: [] } };
  writeFileSync(config, JSON.stringify({ ...base, include: ["*.mts"] }));
  writeFileSync(cursors, marked.replaceAll("|", " ").replaceAll('" "', '"" '));
  for (const [at, line] of UNKNOWN_FIELDS.entries()) {
    writeFileSync(
      join(folder, `field${at}.mts`),
      `${HEAD}\nexport { planFromConfig, run };\n${line}`,
    );
  }
  errors = compile("-p", folder).output.split("\n");
  api = new API({ cwd: folder });
  project = api.createSnapshot({ openProjects: [config] }).getConfiguredProject(config);
});

afterAll(() => {
  api?.close();
  rmSync(folder, { recursive: true });
});

test.each(COMPLETIONS)("an editor offers the known names in %s", (line, expected) => {
  const cursor = marked.indexOf(line) + line.indexOf("|");
  const { entries } = project.languageService.getCompletionsAtPosition(cursors, cursor);
  const names = entries.map(({ name }) => name.replace("?", "")).filter(Boolean);
  expect(names.sort()).toEqual(expected);
});

test.each(UNKNOWN_FIELDS)("one short error names the unknown field in %s", (line) => {
  const file = `field${UNKNOWN_FIELDS.indexOf(line)}.mts`;
  const messages = errors.filter((it) => it.includes(file)).map((it) => it.split(/TS\d+: /)[1]);
  expect(messages).toEqual([expect.stringContaining("retries")]);
  expect(messages[0].length).toBeLessThan(140);
});
