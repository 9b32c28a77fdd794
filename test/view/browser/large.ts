import { expect, test } from "vitest";
import { eventually, label, node, textOf } from "../view-suite.js";

const isReadable = async (page, name) => {
  const pane = await page.locator(".pc-graph").boundingBox();
  const { x, y, width } = await node(page, name).boundingBox();
  const isInside = x > pane.x && x < pane.x + pane.width && y > pane.y && y < pane.y + pane.height;
  return isInside && width > 100;
};

export function testLargeRuns(view) {
  test("shows all of 500, and brings the selected one into sight", async () => {
    const page = await view(() => showAt(plans.layers(clock, 500), 100));
    await eventually(() => page.locator(".pc-task").count()).toBe(500);
    expect(await page.locator(".pc-links .pc-link").count()).toBe(950);
    expect(await page.getByRole("note").count()).toBe(0);
    expect(await page.getByRole("option").count()).toBeLessThan(40);
    const [line, scale] = await page.evaluate(() => [
      Number.parseFloat(
        getComputedStyle(document.querySelector(".pc-links .pc-link:not([data-mark])")).strokeWidth,
      ),
      document.querySelector(".pc-links").getScreenCTM().a,
    ]);
    expect(line * scale).toBeGreaterThanOrEqual(1);

    await page.getByRole("listbox").press("End");
    await eventually(textOf(page, ".pc-row[aria-selected=true] .pc-name")).toEqual(["step 499"]);
    await eventually(() => isReadable(page, "step 499")).toBe(true);
    await page.getByText("Cancel task").click();
    await eventually(() => label(page, "step 499")).toBe("step 499, cancelled");
  });

  test("touches only the card of the task that changed", async () => {
    const page = await view(() => play(plans.layers(clock, 500)));
    await eventually(() => label(page, "step 0")).toBe("step 0, running");
    await page.evaluate(() => {
      window.touched = new Set();
      const note = ({ target }) => touched.add(target.closest(".pc-node")?.title);
      new MutationObserver((changes) => changes.forEach(note)).observe(
        document.querySelector(".react-flow__nodes"),
        { subtree: true, attributes: true, childList: true },
      );
      run.task("step 499").cancel();
    });
    await eventually(() => page.evaluate(() => [...touched])).toEqual(["step 499"]);
  });

  test("says what it leaves out above 500, and finds any of it by name", async () => {
    const page = await view(() => play(plans.layers(clock, 1200)));
    await eventually(() => page.locator(".pc-task").count()).toBe(500);
    expect(await page.getByRole("note").textContent()).toMatch(
      /^Showing 500 of 1,200 tasks.* 700 waiting\./,
    );
    expect(await node(page, "step 1100").count()).toBe(0);

    await page.getByRole("searchbox").fill("nothing");
    await page.getByText("No task has that in its name.").waitFor();
    await page.getByRole("searchbox").fill("STEP 1100");
    await page.keyboard.press("Enter");
    expect(await page.locator(".pc-explain").textContent()).toMatch(/^"step 1100" waits for/);
    await eventually(() => isReadable(page, "step 1100")).toBe(true);
    expect(await page.locator(".pc-task").count()).toBe(500);
  });
}
