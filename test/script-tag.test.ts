import { build } from "esbuild";
import { expect, test } from "vitest";
import { scriptTag } from "../.scripts/script-tags.mjs";
import { describeInBrowser, serve } from "./support/browser.js";

describeInBrowser("the script-tag bundle", ({ open }) => {
  test("sets one global, which runs plans", async () => {
    const { outputFiles } = await build({
      ...scriptTag("src/index.ts", "planchart"),
      write: false,
    });
    const server = await serve((_, response) => response.end('<link rel="icon" href="data:,">'));
    const page = await open(server.url);
    const globals = () => page.evaluate(() => Object.keys(window));
    const before = await globals();
    await page.addScriptTag({ content: outputFiles[0].text });
    expect((await globals()).filter((name) => !before.includes(name))).toEqual(["planchart"]);
    const results = await page.evaluate(() =>
      planchart
        .createPlan()
        .task("a", () => 1)
        .task("b", { needs: "a", run: (it) => it.results.a + 1 })
        .run(),
    );
    expect(results).toEqual({ a: 1, b: 2 });
    await server.close();
  });
});
