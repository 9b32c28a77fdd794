import { expect, test } from "vitest";
import { eventually, node, PHONE, textOf, violations } from "../view-suite.js";

const FAILED_TRIP = () => play(plans.trip(clock), 10_000);

export function testDiagnosis(view) {
  test.each(["light", "dark"])(
    "has the first error and the failed undo without a click, in the %s theme",
    async (colorScheme) => {
      const page = await view(FAILED_TRIP, { colorScheme });
      await eventually(() => page.locator(".pc-failures li").allInnerTexts()).toEqual([
        "payment failed: Error: Card declined",
        "car could not be undone: Error: No refund",
      ]);
      await page.getByRole("button", { name: /^car could not be undone/ }).click();
      await eventually(textOf(page, "[aria-label='Calls of its undo'] li > pre")).toEqual([
        "Error: No refund",
      ]);
      expect(await violations(page)).toEqual([]);
    },
  );

  test("lists a task's calls with their times, errors and stacks, all as text", async () => {
    const page = await view(async () => {
      await clock.advance(Date.UTC(2020, 0, 2, 3, 4, 5));
      const end = ({ attempt }) => attempt === 1 && Promise.reject(new Error("<i>503</i>"));
      const push = { retry: { times: 1, delay: 500 }, run: work(100, end) };
      const plan = createPlan()
        .task("push", push)
        .task("<i>tell</i>", { needs: "push", run: () => Promise.reject("<i>no</i>") });
      await play(plan, 200);
    });
    await node(page, "push").click();
    const failed = "#1 failed · 100 ms 2020-01-02 03:04:05.000";
    await eventually(textOf(page, ".pc-calls p")).toEqual([failed]);
    await page.evaluate(() => clock.runAll());
    await eventually(textOf(page, ".pc-calls p")).toEqual([
      "#2 done · 100 ms 2020-01-02 03:04:05.600",
      failed,
    ]);
    await page.locator(".pc-calls").getByText("Stack").click();
    expect(await page.locator(".pc-calls pre").allInnerTexts()).toEqual([
      "Error: <i>503</i>",
      expect.stringMatching(/^Error: <i>503<\/i>\n +at /),
    ]);
    await eventually(textOf(page, ".pc-failures li")).toEqual(["<i>tell</i> failed: <i>no</i>"]);
    expect(await page.locator("#root i").count()).toBe(0);
  });

  test("has a mark on the timeline for each failure that took no time", async () => {
    const page = await view(async () => {
      const fail = () => Promise.reject(new Error("no"));
      const retried = (context) => (context.attempt === 1 ? fail() : work(1000)(context));
      const plan = createPlan({ onFailure: "continue" })
        .task("retried", { retry: 1, run: retried })
        .task("undone", { run: work(500), undo: fail })
        .task("thrown", { needs: "undone", run: fail })
        .task("rejected", { needs: "retried", run() {} });
      await play(plan, 100);
      run.task("rejected").reject(new Error("no"));
      await clock.runAll();
    });
    const marks = () =>
      page.locator(".pc-row [data-ending=failed]").evaluateAll((all) =>
        all.map((mark) => {
          const { x, y, width, height } = mark.getBoundingClientRect();
          const isOnTop = document.elementFromPoint(x + width / 2, y + height / 2) === mark;
          return isOnTop && width >= 12 && mark.closest(".pc-row").title.split(":")[0];
        }),
      );
    await eventually(marks).toEqual(["retried", "undone", "thrown", "rejected"]);
  });

  test("has its minimap below the graph on a phone, with a failed undo in red", async () => {
    const page = await view(
      () => {
        const fail = () => Promise.reject(new Error("no"));
        let plan = createPlan().task("t0", { run: work(10), undo: fail });
        for (let at = 1; at < 12; at++)
          plan = plan.task(`t${at}`, { needs: `t${at - 1}`, run: at < 11 ? work(10) : fail });
        return play(plan, 1000);
      },
      { viewport: PHONE },
    );
    const fill = (selector) => () =>
      page.locator(`.pc-minimap-node${selector}`).evaluate((it) => {
        const { fill, fillOpacity } = getComputedStyle(it);
        return `${fill} ${fillOpacity}`;
      });
    await eventually(fill("[data-undo=failed]")).toBe(await fill("[data-state=failed]")());
    const graph = await page.locator(".pc-graph").boundingBox();
    const minimap = await page.getByRole("img", { name: "Minimap" }).boundingBox();
    expect(minimap.y).toBeGreaterThanOrEqual(graph.y + graph.height);
    expect(minimap.x + minimap.width).toBeLessThanOrEqual(PHONE.width);
  });

  test("says which links it holds back, and draws those of the selected task", async () => {
    const page = await view(() => {
      const parts = Array.from({ length: 90 }, (_, at) => `part ${at}`);
      const tasks = Object.fromEntries(parts.map((it) => [it, { needs: "root", run() {} }]));
      return play(
        createPlan({ tasks: { root: work(10), ...tasks, sum: { needs: parts, run() {} } } }),
      );
    });
    const note = await page.getByRole("note").textContent();
    const heldBack = Number(note.match(/^There is no room to draw (\d+) links apart/)[1]);
    await eventually(() => page.locator(".pc-links .pc-link").count()).toBe(180 - heldBack);
    await page.getByRole("searchbox").fill("part 45");
    await page.keyboard.press("Enter");
    await eventually(() => page.locator(".pc-links [data-mark=selected]").count()).toBe(2);
    expect(await page.locator(".pc-links .pc-link").count()).toBe(182 - heldBack);
  });
}
