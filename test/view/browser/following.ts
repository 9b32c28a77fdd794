import { expect, test } from "vitest";
import { button, eventually, namesInSight, node, runningTasks } from "../view-suite.js";

/** Stages of eight tasks, each stage a second long. */
const STAGES = () => {
  const tasks = Array.from({ length: 160 }, (_, at) => [
    `task ${at}`,
    { needs: at < 8 ? [] : `task ${at - 8}`, run: work(1000) },
  ]);
  return showAt(createPlan({ tasks: Object.fromEntries(tasks) }), 9500);
};
/** A search of the whole page would compute the accessible name of every card. */
const tool = (page, name) => button(page.locator(".pc-tools"), name);
const cardsInSight = (page) => namesInSight(page, ".pc-graph", ".pc-node");
const rowsInSight = (page) => namesInSight(page, ".pc-rows", ".pc-row");
const showsRunning = async (page, read) =>
  eventually(read).toEqual(expect.arrayContaining(await runningTasks(page)));

/** The size on screen of the smallest name, or 0 if one is hidden or cut. */
const smallestName = (page) => () =>
  page.locator(".pc-node .pc-name").evaluateAll((all) => {
    const sizeOf = (it) =>
      it.offsetWidth === 0 || it.scrollWidth > it.clientWidth
        ? 0
        : (Number.parseFloat(getComputedStyle(it).fontSize) * it.getBoundingClientRect().width) /
          it.offsetWidth;
    return all.length > 0 ? Math.min(...all.map(sizeOf)) : 0;
  });

export function testViewport(view) {
  test("opens on the running tasks, follows them, and can be seen whole", async () => {
    const page = await view(STAGES);
    await showsRunning(page, cardsInSight(page));
    expect(await smallestName(page)()).toBeGreaterThanOrEqual(10);
    expect(await page.locator(".pc-minimap-node[data-state=running]").count()).toBe(8);
    await page.evaluate(() => clock.advance(6000));
    await showsRunning(page, cardsInSight(page));

    await tool(page, "Fit the graph").click();
    await eventually(cardsInSight(page)).toHaveLength(160);
    await node(page, "task 3").hover();
    expect((await node(page, "task 3").locator(".pc-name").boundingBox()).height).toBeGreaterThan(
      14,
    );
    await tool(page, "Follow the work").click();
    await eventually(smallestName(page)).toBeGreaterThanOrEqual(10);
    await showsRunning(page, cardsInSight(page));
  });

  test("stays where a drag, the minimap or a selection puts it", async () => {
    const page = await view(STAGES);
    const isFollowing = () => tool(page, "Follow the work").getAttribute("aria-pressed");
    await showsRunning(page, cardsInSight(page));
    const minimap = page.getByRole("img", { name: "Minimap" });
    await minimap.click({ position: { x: 10, y: 22 } });
    await eventually(cardsInSight(page)).toContain("task 3");
    await page.evaluate(() => clock.advance(3000));
    await page.locator("[title='task 99'][data-state=running]").waitFor();
    expect(await cardsInSight(page)()).toContain("task 3");

    await tool(page, "Follow the work").click();
    const { x, y } = await minimap.boundingBox();
    await page.mouse.move(x + 100, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + 60, y + 20, { steps: 2 });
    await page.mouse.up();
    await eventually(isFollowing).toBe("false");

    await tool(page, "Follow the work").click();
    await node(page, "task 99").click();
    await eventually(isFollowing).toBe("false");
  });
}

export function testFollowing(view) {
  test.each([1280, 360])("every name of 60 can be read on a page %i wide", async (width) => {
    const page = await view(() => play(plans.warehouse(clock), 6500), {
      reducedMotion: "no-preference",
      viewport: { width, height: 760 },
    });
    await eventually(smallestName(page)).toBeGreaterThanOrEqual(10);
    const running = await runningTasks(page);
    await eventually(async () =>
      (await cardsInSight(page)()).some((it) => running.includes(it)),
    ).toBe(true);
    await showsRunning(page, rowsInSight(page));
  });

  test("the timeline follows the running tasks until the user scrolls, and again when asked", async () => {
    const page = await view(() => showAt(plans.queue(clock), 5000));
    const follow = page.getByRole("checkbox", { name: "Follow" });
    await showsRunning(page, rowsInSight(page));
    await page.evaluate(() => clock.advance(10_000));
    await showsRunning(page, rowsInSight(page));

    await page.getByRole("listbox").hover();
    await page.mouse.wheel(0, -10_000);
    await eventually(rowsInSight(page)).toContain("photo-0.jpg");
    expect(await follow.isChecked()).toBe(false);
    await page.evaluate(() => clock.advance(5000));
    await page.locator(".pc-header").getByText("· 20 s").waitFor();
    expect(await rowsInSight(page)()).toContain("photo-0.jpg");

    await follow.check();
    await showsRunning(page, rowsInSight(page));
  });

  test("the timeline has the rows that it follows in the frame that scrolls to them", async () => {
    const page = await view(() => showAt(plans.queue(clock, 100), 0));
    await showsRunning(page, rowsInSight(page));
    const isBlank = await page.getByRole("listbox").evaluate((list) => {
      const { left, top } = list.getBoundingClientRect();
      let wasBlank = false;
      return new Promise((resolve) => {
        const observer = new MutationObserver(() => {
          wasBlank ||= !document.elementFromPoint(left + 20, top + 100).closest(".pc-row");
          if (list.scrollTop < 1000) return;
          observer.disconnect();
          resolve(wasBlank);
        });
        observer.observe(list, { childList: true });
        void clock.advance(8000);
      });
    });
    expect(isBlank).toBe(false);
  });

  test("the timeline's axis closes in on the rows in sight, unless told not to", async () => {
    const page = await view(() => showAt(plans.queue(clock), 20_000));
    const firstTick = () => page.locator(".pc-axis .pc-track > span").first().textContent();
    await eventually(firstTick).toMatch(/^1[789](\.\d)? s$/);
    await page.getByRole("checkbox", { name: "Zoom" }).uncheck();
    await eventually(firstTick).toBe("0");
  });

  test("the timeline draws the time blocked on a read apart", async () => {
    const page = await view(() => {
      const read = async ({ get }) => {
        await clock.sleep(1000);
        await get("source");
        await clock.sleep(1000);
      };
      return play(
        createPlan().task("source", work(3000)).task("reader", { in: "source", run: read }),
        9000,
      );
    });
    const row = page.getByRole("option", { name: /^reader, 4 s; done/ });
    expect(await row.getAttribute("title")).toMatch(/running 4 s, of which 2 s blocked on a read$/);
    const place = ({ style }) => [style.left, style.width];
    expect(await row.locator("[data-span=blocked]").evaluate(place)).toEqual(["25%", "50%"]);
  });
}
