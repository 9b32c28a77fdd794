import { test } from "vitest";
import { button, describeView, eventually, label, node, textOf } from "./view-suite.js";

describeView("RunView's details", (view) => {
  test("say how many events a late reader missed, on its card, its row and the topic", async () => {
    const page = await view(() => {
      const plan = createPlan({ topics: { rows: { history: 1 } } })
        .task("source", {
          out: "rows",
          run: ({ publish }) => {
            for (let row = 0; row < 99; row++) publish("rows", row);
          },
        })
        .task("reader", {
          in: "rows",
          run: async ({ stream }) => {
            await clock.sleep(100);
            for await (const _ of stream("rows")) await clock.sleep(1000);
          },
        });
      return play(plan, 50);
    });
    await node(page, "rows").click();
    await page.evaluate(() => clock.advance(100));
    await eventually(() => label(page, "reader")).toBe("reader, running, 99 missed events");
    await eventually(textOf(page, ".pc-facts dd")).toContain("reader (99)");
    await node(page, "reader").getByText("99 missed").click();
    await eventually(textOf(page, ".pc-facts dd")).toContain("99 events of rows");
    await button(page, "Table").click();
    await eventually(textOf(page, "td[data-column=note]")).toEqual([
      "missed 99 events of rows",
      "",
    ]);
  });
});
