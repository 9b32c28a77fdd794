import { expect, test } from "vitest";
import { button, eventually, label, meters, node, textOf, violations } from "../view-suite.js";

const CHAIN = () => {
  window.calls = 0;
  const plan = createPlan({ live: true })
    .task(
      "fetch",
      work(1000, () => ++calls),
    )
    .task("render", { needs: "fetch", run: work(1000) });
  return play(plan, 500);
};

export function testCommands(view) {
  test("pause and resume a task by keyboard, and the pause is drawn as no failure", async () => {
    const page = await view(CHAIN);
    await node(page, "fetch").click();
    await button(page, "Cancel task").press("Tab");
    await page.keyboard.press("Enter");
    await eventually(() => label(page, "fetch")).toBe("fetch, waiting · paused");
    await page.evaluate(() => clock.advance(500));
    await page.keyboard.press("Enter");
    await page.evaluate(() => clock.advance(1000));
    await eventually(() => label(page, "fetch")).toBe("fetch, done · 1.5 s");
    const endings = (all) => all.map(({ dataset }) => dataset.ending);
    const bars = page.getByRole("option", { name: /^fetch/ }).locator("[data-span=running]");
    expect(await bars.evaluateAll(endings)).toEqual(["paused", "done"]);
    expect(await button(page, "Pause").isDisabled()).toBe(true);
  });

  test("rerun a settled task and its dependents, for as long as the run goes on", async () => {
    const page = await view(CHAIN);
    await page.evaluate(() => clock.advance(1500));
    await page.locator(".pc-header").getByText("100% · 2 s · idle").waitFor();
    await node(page, "fetch").click();
    await button(page, "Rerun").click();
    await eventually(() => label(page, "fetch")).toBe("fetch, running");
    expect(await label(page, "render")).toBe("render, waiting");
    expect(await page.locator(".pc-value").innerText()).toMatch(/^previous result\s+1$/i);
    await page.evaluate(() => clock.advance(2000));
    await eventually(textOf(page, ".pc-value pre")).toEqual(["2"]);

    // The press comes before the view has seen the run stop.
    await button(page, "Rerun").evaluate((rerun) => {
      void run.cancel();
      rerun.click();
    });
    expect(await page.getByRole("alert").textContent()).toContain("rerun");
    await eventually(() => button(page, "Rerun").isDisabled()).toBe(true);
  });

  test("retry a failed task once for a double click, and remove an added one", async () => {
    const page = await view(async () => {
      await play(createPlan({ open: true, live: true }));
      run.add(
        "upload",
        work(100, () => Promise.reject(new Error("offline"))),
      );
      await clock.advance(100);
    });
    await node(page, "upload").click();
    await button(page, "Retry").waitFor();
    expect(await button(page, "Rerun").count()).toBe(0);
    await button(page, "Retry").click();
    await eventually(() => label(page, "upload")).toBe("upload, running");
    await button(page, "Rerun").dispatchEvent("click", { detail: 2 });
    await page.evaluate(() => clock.advance(100));
    expect(await page.evaluate(() => run.task("upload").calls.length)).toBe(2);

    await button(page, "Remove").click();
    await page.getByText("No tasks to show.").waitFor();
    expect(await page.locator(".pc-failures, .pc-notice").count()).toBe(0);
    expect(await page.locator(".pc-panel:focus").count()).toBe(1);
  });

  test("refresh a done task, which says so, and keeps its result if that fails", async () => {
    const page = await view(() => {
      const outcomes = [() => 1, () => Promise.reject(new Error("offline"))];
      return play(
        createPlan({ live: true }).task(
          "poll",
          work(100, () => outcomes.shift()()),
        ),
        200,
      );
    });
    await node(page, "poll").click();
    await button(page, "Refresh").click();
    await eventually(() => label(page, "poll")).toBe("poll, done · refreshing");
    expect(await page.locator(".pc-header .pc-note").textContent()).toMatch(/refreshing$/);
    expect(await button(page, "Remove").count()).toBe(0);
    await page.evaluate(() => clock.advance(100));
    await eventually(() => label(page, "poll")).toBe("poll, done · refresh failed");
    expect(await textOf(page, ".pc-value > pre")()).toEqual(["Error: offline", "1"]);
  });
}

export function testDetails(view) {
  test("follow each undo as it waits, runs, and succeeds or fails", async () => {
    const page = await view(() => play(plans.trip(clock), 2600));
    await eventually(() => label(page, "hotel")).toBe("hotel, undoing");
    expect(await label(page, "flight")).toBe("flight, to be undone");
    expect(await page.getByRole("note").textContent()).toBe("0 of 3 tasks undone.");
    const row = page.getByRole("option", { name: /^hotel/ });
    await page.evaluate(() => clock.advance(100));
    await eventually(() => row.getAttribute("title")).toMatch(/, undoing 200 ms$/);

    await page.evaluate(() => clock.runAll());
    await eventually(textOf(page, ".pc-notice")).toEqual(["2 of 3 tasks undone. 1 undo failed."]);
    expect(await label(page, "flight")).toBe("flight, undone");
    expect(await page.locator(".pc-header .pc-note").textContent()).toBe("3.7 s");
    expect(await page.locator(".pc-row [data-span=undo]").count()).toBe(3);
    await page.locator(".pc-matches").getByText("undo failed").click();
    expect(await page.locator("[data-value='Undo error'] > pre").textContent()).toBe(
      "Error: No refund",
    );
    expect(await violations(page)).toEqual([]);

    await button(page, "Table").click();
    await button(page, "failed").click();
    await eventually(textOf(page, "td[data-column=note]")).toEqual([
      expect.stringContaining("No refund"),
      expect.stringContaining("Card declined"),
    ]);
  });

  test("have meters for the busiest keys, and for a pool as other runs use it", async () => {
    const page = await view(() => {
      window.db = createPool({ limit: 4 });
      return play(plans.crawl(clock, db), 500);
    });
    await eventually(meters(page)).toEqual([
      "host a.example: 2 of 2",
      "host b.example: 2 of 2",
      "host c.example: 1 of 2",
      "host d.example: 1 of 2",
      "db: 3 of 4",
    ]);
    const hints = textOf(page, ".pc-meters .pc-hint");
    expect(await hints()).toEqual(["and 2 more keys", "shared pool, 1 holder in this run"]);
    await page.evaluate(() => {
      db.hold(1000);
      return clock.advance(600);
    });
    await eventually(meters(page)).toContain("db: 1 of 4");
    expect(await hints()).toContain("shared pool, 1 holder in this run, on hold");
    await page.getByRole("row", { name: /^a.example\/0/ }).click();
    await eventually(textOf(page, ".pc-facts dd")).toContain("1 host (a.example)");
  });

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
}
