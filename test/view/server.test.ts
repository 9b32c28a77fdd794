import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { VERSIONS } from "../react/versions.js";
import { describeInBrowser, serveScript } from "../support/browser.js";
import { thrownBy } from "../support/harness.js";
import { shared } from "../support/shared.js";
import { eventually, label } from "./view-suite.js";

const ENTRY = "test/view/server-page.tsx";
const folder = mkdtempSync(join(tmpdir(), "planchart-view-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe.each(VERSIONS)("RunView on a server, on React $major", ({ major, alias }) => {
  let app;
  const start = () =>
    app
      .createPlan()
      .task("a", () => 1)
      .start();
  beforeAll(async () => {
    const outfile = join(folder, `${major}.cjs`);
    await build({ entryPoints: [ENTRY], alias, bundle: true, platform: "node", outfile });
    app = createRequire(import.meta.url)(outfile);
  });

  test("renders its frame, with the given look", () => {
    const html = app.render({ run: start(), height: 400, className: "mine", nonce: "abc" });
    expect(html).toMatch(/^<div class="planchart-view mine" style="height:400px"/);
    expect(html).toContain('<style nonce="abc">');
    expect(html).toContain("Loading the run…");
    expect(app.render({ run: null })).toContain("No run yet.");
  });

  test("refuses what is no run or no theme", () => {
    expect(thrownBy(() => app.render({ run: app.createPlan() }))).toMatchObject({
      code: "invalid-plan",
      message:
        "`RunView` takes a run, undefined or null, but got a plan (`usePlan(plan).run` is a run).",
    });
    expect(() => app.render({ theme: "blue" })).toThrow('"dark" or "auto", but got "blue".');
  });

  describeInBrowser("hydration", ({ open }) => {
    test("matches the server's page, and then shows the run", async () => {
      const server = await serveScript(ENTRY, { alias });
      onTestFinished(server.close);
      const page = await open(server.url);
      const client = await page.evaluateHandle('import("/main.js")');
      await client.evaluate(
        ({ createPlan, hydrate }, html) => {
          const root = Object.assign(document.getElementById("root"), { innerHTML: html });
          hydrate(root, {
            run: createPlan()
              .task("a", () => 1)
              .start(),
          });
        },
        app.render({ run: start() }),
      );
      await eventually(() => label(page, "a")).toMatch(/^a, done/);
    });
  });
});

test("the built view renders in Node, by import and by require", async () => {
  const node = (args, cwd?) => execFileSync(process.execPath, args, { cwd, encoding: "utf8" });
  // Node before 20.17 has neither the flag nor the feature.
  const flags = ["--no-experimental-require-module"].filter((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  const script = `import("./dist/esm/src/view/index.js").then((imported) => {
    const run = require("./dist/cjs/src/index.js").createPlan().start();
    for (const { RunView } of [imported, require("./dist/cjs/src/view/index.js")]) {
      console.log(require("react-dom/server").renderToString(require("react").createElement(RunView, { run })));
    }
  })`;
  const output = node([...flags, "--input-type=commonjs", "-e", script], await shared("build"));
  expect(output.match(/Loading the run/g)).toHaveLength(2);
}, 300_000);
