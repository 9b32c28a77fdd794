import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { compileFunction } from "node:vm";
import { build } from "esbuild";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";
import { thrownBy } from "../support/harness.js";
import { VERSIONS } from "./versions.js";

const NO_RUN = "a run, undefined or null, but got";
const ENTRY = "test/react/server-page.ts";

async function loadInNode(alias) {
  const options = { entryPoints: [ENTRY], alias, bundle: true, write: false };
  const { outputFiles } = await build({ ...options, platform: "node" });
  const module = { exports: {} };
  const load = compileFunction(outputFiles[0].text, ["module", "require"]);
  load(module, createRequire(import.meta.url));
  return module.exports;
}

describe.each(VERSIONS)("server rendering, on React $major", ({ major, alias }) => {
  let app;
  const render = (component) => app.renderToString(app.createElement(component));
  beforeAll(async () => {
    app = await loadInNode(alias);
  });

  test("starts nothing", async () => {
    expect(app.version).toMatch(new RegExp(`^${major}\\.`));
    expect(render(app.Page)).toBe("<p>idle undefined undefined 0</p>");
    expect(render(app.MachinePage)).toBe("running");
    await setImmediate();
    expect([app.calls, app.inspected]).toEqual([[], []]);
  });

  test.each([
    ["usePlan", (plan) => [plan.machine], "a plan, but got another kind of object"],
    ["usePlan", (plan) => [() => plan], "a plan, but got a function"],
    ["usePlan", (plan) => [plan, "42"], 'an object of options, but got "42"'],
    ["usePlan", (plan) => [plan, { manual: 1 }], "true or false as `manual`, but got 1"],
    ["useTask", (plan) => [plan, "a"], `${NO_RUN} a plan (\`usePlan(plan).run\` is a run)`],
    [
      "useTopic",
      () => [Promise.resolve(), "a"],
      `${NO_RUN} a promise (\`plan.start()\` gives a run)`,
    ],
    [
      "useTask",
      () => [{ getSnapshot() {} }, "a"],
      `${NO_RUN} an actor (\`runOf(actor)\` gives a run)`,
    ],
    [
      "useProgress",
      () => [{ run: undefined, start() {} }],
      `${NO_RUN} all that \`usePlan\` returns (its \`run\` is the run)`,
    ],
    ["useTask", () => [undefined], "a string as the name, but got undefined"],
    ["useTopic", () => [undefined, ["a"]], "a string as the name, but got a list"],
    ["useProgress", () => [false], "a run, undefined or null, but got false"],
  ])("%s refuses a wrong argument (%#)", (hook, given, problem) => {
    const error = thrownBy(() => render(() => app.hooks[hook](...given(app.plan))));
    expect(error).toMatchObject({ code: "invalid-plan", message: `\`${hook}\` takes ${problem}.` });
  });

  describeInBrowser("hydration", ({ open }) => {
    test("matches the server's page, and then runs the plan once", async () => {
      const server = await serveScript(ENTRY, { alias });
      onTestFinished(server.close);
      const page = await open(server.url);
      const client = await page.evaluateHandle('import("/main.js")');
      await client.evaluate(({ createElement, hydrateRoot, Page }, html) => {
        const root = Object.assign(document.getElementById("root"), { innerHTML: html });
        hydrateRoot(root, createElement(Page));
      }, render(app.Page));
      await page.getByText("done done 1 1").waitFor();
      expect(await client.evaluate(({ calls }) => calls)).toEqual(["a"]);
    });
  });
});
