import { expect, test } from "vitest";
import { button, eventually, namesInSight, runningTasks, textOf } from "../view-suite.js";

const QUEUE = () => showAt(plans.queue(clock), 12_000);
const rowsInSight = (page) => namesInSight(page, ".pc-table tbody", "tr");
const summary = (page) => () => page.locator(".pc-table-summary").textContent();

export function testTableRows(view) {
  test("is the default for a queue, has the running tasks on top, and draws few rows", async () => {
    const page = await view(() => play(plans.queue(clock), 12_000));
    const running = await runningTasks(page);
    await eventually(async () => (await rowsInSight(page)()).slice(0, 8)).toEqual(running);
    expect(await page.getByRole("row").count()).toBeLessThan(40);
    await page.locator(".pc-table tbody").evaluate((it) => it.scrollTo(0, 28 * 200));
    await eventually(rowsInSight(page)).toContain("photo-299.jpg");
  });
}

export function testTable(view) {
  test("filters by state and by name, and says why a task failed or waits", async () => {
    const page = await view(QUEUE);
    await button(page, "failed").click();
    await eventually(rowsInSight(page)).toEqual(["photo-7.jpg", "photo-57.jpg"]);
    expect(await textOf(page, "td[data-column=note]")()).toEqual([
      expect.stringContaining("503 Service Unavailable"),
      expect.stringContaining("503 Service Unavailable"),
    ]);
    expect(await summary(page)()).toMatch(/^2 of 300 tasks/);

    await page.getByLabel("Filter by name").fill("PHOTO-299");
    await page.getByText("No task matches.").waitFor();
    await button(page, "ready").click();
    await eventually(textOf(page, "td[data-column=note]")).toEqual(["waits for a slot (8 in use)"]);
  });

  test("sorts by a column, in both directions", async () => {
    const page = await view(QUEUE);
    const top = async () => (await rowsInSight(page)()).slice(0, 3);
    await button(page, "Name").click();
    await eventually(top).toEqual(["photo-0.jpg", "photo-1.jpg", "photo-2.jpg"]);
    await button(page, "Name").click();
    await eventually(top).toEqual(["photo-299.jpg", "photo-298.jpg", "photo-297.jpg"]);
    expect(await page.locator("[aria-sort=descending]").textContent()).toBe("Name");
  });

  test("gives the throughput, and a time left that proves right", async () => {
    const page = await view(() => {
      const tasks = Array.from({ length: 100 }, (_, at) => [`t${at}`, work(1000)]);
      return play(createPlan({ concurrency: 5, tasks: Object.fromEntries(tasks) }), 8000);
    });
    await eventually(summary(page)).toBe("100 tasks · 5 tasks/s · about 12 s left");
    await page.evaluate(() => clock.advance(12_000));
    await eventually(() => page.getByRole("status").textContent()).toBe("done");
    expect(await summary(page)()).toBe("100 tasks · 5 tasks/s");
  });

  test("works by keyboard, and shares its selection with the graph", async () => {
    const page = await view(() => play(plans.release(clock), 4700));
    await page.getByRole("button", { name: /^build api, done/ }).press("t");
    await page.getByLabel("Filter by name").pressSequentially("changelog");
    await eventually(rowsInSight(page)).toEqual(["changelog"]);
    await page.getByLabel("Filter by name").fill("");
    await page.getByRole("grid").press("End");
    await page.keyboard.press("ArrowUp");
    await eventually(textOf(page, ".pc-details .pc-title")).toEqual(["changelog"]);
    await page.keyboard.press("g");
    await eventually(textOf(page, ".pc-node[aria-pressed=true] .pc-name")).toEqual(["changelog"]);
    await eventually(textOf(page, ".pc-node:focus .pc-name")).toEqual(["changelog"]);
    await page.keyboard.press("t");
    await page.keyboard.press("ArrowDown");
    await eventually(textOf(page, ".pc-details .pc-title")).toEqual(["build api"]);
    await page.keyboard.press("Escape");
    expect(await page.locator(".pc-details").count()).toBe(0);
  });

  test("takes over once from the graph of a queue that grows, and fits a phone", async () => {
    const viewport = { width: 360, height: 700 };
    const page = await view(() => play(createPlan({ open: true })), { viewport });
    await page.locator(".pc-graph").waitFor();
    const grow = (from) => {
      for (let at = from; at < from + 30; at++) run.add(`job ${at}`, work(100));
    };
    await page.evaluate(grow, 0);
    await eventually(rowsInSight(page)).toContain("job 0");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await button(page, "Graph").click();
    await page.evaluate(grow, 30);
    await eventually(() => page.locator(".pc-task").count()).toBe(60);
  });
}
