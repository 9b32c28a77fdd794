import { expect, test } from "vitest";
import { button, eventually, label, node, textOf } from "../view-suite.js";

const MID_RUN = () => play(plans.nested(clock), 2750);
const cards = (page) => textOf(page, ".pc-node .pc-name");
const title = (page) => textOf(page, ".pc-header .pc-name");
const opener = (page, name) =>
  page.locator(".pc-pane").getByRole("button", { name: new RegExp(`: open the .* of ${name}$`) });

export function testGroups(view) {
  test("a nested plan and the tasks that a body added are each one card with counts", async () => {
    const page = await view(MID_RUN);
    await eventually(cards(page)).toEqual([
      "checkout",
      "api",
      "web",
      "docs",
      "gateway",
      "announce",
    ]);
    await eventually(textOf(page, ".pc-graph .pc-group")).toEqual([
      "2 of 4 done",
      "1 of 4 done",
      "9 of 30 done",
      "4 tasks",
    ]);
    expect(await label(page, "api")).toBe("api, running · 65%");
    expect(await opener(page, "gateway").isDisabled()).toBe(true);
  });

  test("a nested plan opens with its own limits, live and after it has ended", async () => {
    const page = await view(MID_RUN);
    await eventually(() => label(page, "api")).toMatch(/65%/);
    await opener(page, "api").click();
    await eventually(cards(page)).toEqual(["compile", "unit tests", "image", "push"]);
    expect(await title(page)()).toEqual(["platform", "api"]);
    expect(await page.getByRole("meter").getAttribute("aria-valuetext")).toBe("1 of 2");
    await page.evaluate(() => clock.runAll());
    await eventually(() => label(page, "push")).toBe("push, done · 1 s");

    await button(page, "platform").click();
    await eventually(() => node(page, "api").getAttribute("aria-pressed")).toBe("true");
    await node(page, "web").dblclick();
    await eventually(() => label(page, "unit tests")).toBe("unit tests, done · 4 s");
  });

  test("added tasks open and close by keyboard, and their tasks take commands", async () => {
    const page = await view(MID_RUN);
    await opener(page, "docs").waitFor();
    await node(page, "docs").click();
    await page.keyboard.press("Enter");
    await eventually(title(page)).toEqual(["platform", "docs"]);
    await eventually(textOf(page, ".pc-counts b")).toEqual(["0", "18", "3", "9", "0", "0"]);
    await page.keyboard.press("ArrowDown");
    await button(page, "Cancel task").press("Enter");
    await eventually(() => page.evaluate(() => run.task("page 10").state)).toBe("cancelled");
    await page.keyboard.press("Escape");
    await page.keyboard.press("Escape");
    await eventually(title(page)).toEqual(["platform"]);
    await eventually(textOf(page, ".pc-node:focus .pc-name")).toEqual(["docs"]);
  });

  test("a search finds a task inside a group, and marks the group's card", async () => {
    const page = await view(MID_RUN);
    await opener(page, "docs").waitFor();
    await page.getByRole("searchbox").fill("page 30");
    await page.keyboard.press("Enter");
    await eventually(textOf(page, ".pc-details .pc-title")).toEqual(["page 30"]);
    await eventually(() => node(page, "docs").getAttribute("aria-pressed")).toBe("true");
  });
}
