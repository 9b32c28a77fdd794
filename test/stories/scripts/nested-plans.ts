import { test } from "vitest";
import { eventually } from "../screen.js";

export function nestedPlans(openStory) {
  test("opens a nested plan, reruns one of its tasks, and lists the added pages", async () => {
    const { view, node, pass, shows } = await openStory();
    await pass(2200);
    await view.getByRole("button", { name: /open the nested plan of api$/ }).click();
    await shows({ compile: "done", test: "running" });
    await node("compile").click();
    await view.getByRole("button", { name: "Rerun" }).click();
    await pass(200);
    await shows({ compile: "running", test: "waiting" });

    await view.getByRole("button", { name: "platform" }).click();
    await view.getByRole("button", { name: /open the added tasks of docs$/ }).click();
    await eventually(() => view.locator(".pc-table-summary").textContent()).toMatch(
      /^300 tasks · \d+ tasks\/s · about \d+ s left$/,
    );
  });
}
