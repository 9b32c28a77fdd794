import { expect, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { openWithScriptTag } from "../support/script-tag.js";

describeInBrowser("the script-tag bundle", ({ open }) => {
  test("sets one global, which runs plans", async () => {
    const { page, added } = await openWithScriptTag(open, "src/index.ts", "planchart");
    expect(added).toEqual(["planchart"]);
    const results = await page.evaluate(() =>
      planchart
        .createPlan()
        .task("a", () => 1)
        .task("b", { needs: "a", run: (it) => it.results.a + 1 })
        .run(),
    );
    expect(results).toEqual({ a: 1, b: 2 });
  });
});
