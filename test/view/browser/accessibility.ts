import { expect, test } from "vitest";
import { HOSTILE } from "../plans.js";
import { button, eventually, node, textOf, violations } from "../view-suite.js";

const everyState = () => {
  const plan = createPlan({ concurrency: 1, onFailure: "continue" })
    .task("done", { out: "topic", run: () => ({ ok: true }) })
    .task("failed", { retry: 1, run: () => Promise.reject(new Error("No")) })
    .task("running", { in: "topic", run: work(1000) })
    .task("ready", work(1000))
    .task("waiting", { needs: "ready", run: work(1000) })
    .task("cancelled", { needs: "failed", run: work(1000) });
  return play(plan, 500);
};
const STATES = ["waiting", "ready", "running", "done", "failed", "cancelled"];

export function testAccessibility(view) {
  test.each(["light", "dark"])("axe finds no fault in the %s theme", async (colorScheme) => {
    const page = await view(everyState, { colorScheme });
    await node(page, "running").getByText("50%").waitFor();
    expect(await violations(page)).toEqual([]);
    for (const name of ["ready", "running", "done", "failed", "topic"]) {
      await node(page, name).click();
      expect(await violations(page), name).toEqual([]);
    }
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await violations(page)).toEqual([]);
  });

  test.each(["light", "dark"])(
    "axe finds no fault in a %s table, group or minimap",
    async (colorScheme) => {
      const page = await view(() => play(plans.nested(clock), 2000), { colorScheme });
      await node(page, "api").click();
      expect(await violations(page)).toEqual([]);
      await button(page, "Table").click();
      await button(page, "running").click();
      expect(await violations(page)).toEqual([]);
      await page.evaluate(() => play(plans.layers(clock, 100), 100));
      await page.getByRole("img", { name: "Minimap" }).waitFor();
      expect(await violations(page)).toEqual([]);
    },
  );

  test.each([
    ["light", "auto", "rgb(255, 255, 255)"],
    ["dark", "auto", "rgb(22, 26, 34)"],
    ["dark", "light", "rgb(255, 255, 255)"],
    ["light", "dark", "rgb(22, 26, 34)"],
  ])("on a %s system, the theme %s is %s", async (colorScheme, theme, colour) => {
    const page = await view(everyState, { colorScheme });
    await page.evaluate((theme) => show(run, { theme }), theme);
    const background = (it) => getComputedStyle(it).backgroundColor;
    expect(await page.locator(".pc-frame").evaluate(background)).toBe(colour);
    expect(await node(page, "waiting").evaluate(background)).toBe(colour);
  });

  test("each state has a word and a shape of its own", async () => {
    const page = await view(everyState);
    const shapes = new Set();
    for (const state of STATES) {
      await eventually(() => node(page, state).locator(".pc-note").innerText()).toMatch(state);
      shapes.add(await node(page, state).locator("svg").first().innerHTML());
    }
    expect(shapes.size).toBe(6);
  });

  test("names, results and errors stay text, inside the view", async () => {
    const page = await view(() => play(plans.hostile(clock), 10_000));
    await eventually(textOf(page, ".pc-task .pc-name")).toEqual([
      ...HOSTILE.slice(0, 5),
      "report\\u202egpj.exe\\u000a",
      `${"W".repeat(200)}…`,
      HOSTILE[7],
    ]);
    const overflowing = (all) => all.filter((it) => it.scrollWidth > it.clientWidth).length;
    for (const card of await page.locator(".pc-node").all()) {
      await card.click();
      expect(await page.locator("#root :is(img, script, i), .pc-name > *").count()).toBe(0);
      expect(await page.locator("html, .pc-frame, .pc-panel").evaluateAll(overflowing)).toBe(0);
    }
    for (const name of [HOSTILE[0], "__proto__"]) {
      await node(page, name).click();
      expect(await page.locator(".pc-value > pre").textContent()).toContain(HOSTILE[0]);
    }
    await button(page, "Table").click();
    await eventually(textOf(page, "td[data-column=name]")).toContain(HOSTILE[0]);
    expect(await page.locator("#root :is(img, script, i), .pc-name > *").count()).toBe(0);
    expect(await page.locator("html, .pc-frame, .pc-table").evaluateAll(overflowing)).toBe(0);
    expect(await page.evaluate(() => window.hacked)).toBeUndefined();
  });
}
