import { expect, test } from "vitest";
import { button, eventually, label, node, textOf } from "../view-suite.js";

const cutNames = (page) =>
  page
    .locator(".pc-node .pc-name")
    .evaluateAll((all) =>
      all.filter((it) => it.scrollWidth > it.clientWidth).map((it) => it.textContent),
    );

/** Where each row's running bar begins and ends, in percent of the track. */
const bars = (page) => () =>
  page.locator(".pc-row [data-span=running]").evaluateAll((all) =>
    all.map(({ style }) => {
      const [left, width] = [style.left, style.width].map(Number.parseFloat);
      return [left, left + width].map(Math.round);
    }),
  );

export function testLegibility(view) {
  test("a card is as wide as its name, up to a limit, with and without its details", async () => {
    const page = await view(() => {
      const tasks = {
        "download-all-the-orders": { out: "order-events-2024-11", run: work(10) },
        WWWWWWWWWWWW: work(10),
        ["long".repeat(30)]: work(10),
      };
      return play(createPlan({ tasks }));
    });
    await node(page, "order-events-2024-11").waitFor();
    expect(await cutNames(page)).toEqual(["long".repeat(30)]);
    await button(page, "Zoom out").dblclick();
    await page.locator("[data-brief=true][data-far=false]").waitFor();
    expect(await cutNames(page)).toEqual(["long".repeat(30)]);
  });

  test("long names that begin alike lose their start, and keep their order", async () => {
    const page = await view(() => {
      const names = [1, 2].map((part) => `/${"archive/".repeat(8)}part (${part})`);
      return play(createPlan({ tasks: Object.fromEntries(names.map((it) => [it, work(10)])) }));
    });
    const gapAfterLastCharacter = (name) => {
      const range = document.createRange();
      range.selectNodeContents(name.firstChild);
      range.setStart(name.firstChild, name.firstChild.length - 1);
      return Math.abs(name.getBoundingClientRect().right - range.getBoundingClientRect().right);
    };
    for (const selector of [".pc-node .pc-name", ".pc-row .pc-name"]) {
      expect(await page.locator(selector).first().evaluate(gapAfterLastCharacter)).toBeLessThan(2);
    }
  });

  test("the timeline is in steps until the clock moves", async () => {
    const page = await view(() => {
      const run = work(1000);
      const tasks = { a: run, b: { needs: "a", run }, c: run, d: run };
      return play(createPlan({ tasks }));
    });
    await eventually(() => label(page, "a")).toBe("a, running");
    for (const name of ["c", "a", "b"]) {
      await page.evaluate((it) => run.task(it).resolve(1), name);
      await eventually(() => label(page, name)).toBe(`${name}, done`);
    }
    const [a, b, c, d] = await bars(page)();
    expect(c[1]).toBeLessThan(a[1]);
    expect(a[1]).toBeLessThanOrEqual(b[0]);
    expect(b[0]).toBeLessThan(b[1]);
    expect(b[1]).toBeLessThan(d[1]);
    expect(await page.locator(".pc-frame").innerText()).toMatch(
      /No time has passed.* order of changes/,
    );
    expect(await page.locator(".pc-frame").innerText()).not.toContain(" ms");

    await page.evaluate(() => clock.advance(50));
    await eventually(textOf(page, ".pc-row-time")).toEqual(["0 ms", "0 ms", "0 ms", "50 ms"]);
    expect(await page.locator(".pc-still").count()).toBe(0);
  });
}
