import { expect, test } from "vitest";
import { button, eventually, label, meters, node, textOf } from "../view-suite.js";

const MID_RUN = () => play(plans.release(clock), 4700);
const QUEUE = () => {
  const tasks = { first: work(100), second: work(100), third: work(100) };
  return play(createPlan({ concurrency: 1, tasks }), 50);
};

export function testRunView(view, major) {
  test("follows state, progress, attempts and topics to the end", async () => {
    const page = await view(MID_RUN);
    expect(await page.evaluate(() => version)).toMatch(new RegExp(`^${major}\\.`));
    await eventually(() => label(page, "test")).toBe("test, running · 20%, 2 of 3 attempts");
    expect(await node(page, "test").innerText()).toBe("test\nrunning · 20%\n2 of 3");
    expect(await label(page, "bundles")).toBe("bundles, 1 event, topic");
    expect(await textOf(page, ".pc-counts li")()).toEqual([
      "1 waiting",
      "1 ready",
      "4 running",
      "4 done",
      "0 failed",
      "0 cancelled",
    ]);
    await page.evaluate(() => clock.runAll());
    await eventually(() => page.getByRole("status").textContent()).toBe("done");
    expect(await label(page, "bundles")).toBe("bundles, closed, 3 events, topic");
  });

  test("works by keyboard alone", async () => {
    const page = await view(QUEUE);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const focused = () =>
      page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
    await node(page, "first").waitFor();
    await press("Tab", "End", "ArrowUp");
    expect(await focused()).toBe("second, ready");
    expect(await textOf(page, ".pc-details .pc-title")()).toEqual(["second"]);

    const stops = [];
    while (stops.length < 10) stops.push(await press("Tab").then(focused));
    expect(stops).toEqual([
      expect.stringContaining("React Flow"),
      "Zoom in",
      "Zoom out",
      "Fit the graph",
      "Details",
      "Clear the selection",
      "Lower priority",
      "Priority",
      "Raise priority",
      "Cancel task",
    ]);
    await press("Enter");
    await eventually(() => label(page, "second")).toBe("second, cancelled");
    expect(await focused()).toBe("Cancel task");

    await press("Tab", "Tab", "ArrowDown");
    expect(await focused()).toBe("Timeline of tasks");
    expect(await node(page, "third").getAttribute("aria-pressed")).toBe("true");
    await press("Escape");
    expect(await page.locator(".pc-details").count()).toBe(0);
  });

  test("starts afresh with another run, and stops listening to the former", async () => {
    const page = await view(() => {
      const first = createPlan({ open: true }).task("a", work(100)).start({ clock });
      window.listening = 0;
      const on = (...given) => {
        const { unsubscribe } = first.on(...given);
        listening++;
        return { unsubscribe: () => unsubscribe(listening--) };
      };
      show(Object.create(first, { on: { value: on } }));
    });
    await node(page, "a").click();
    expect(await page.evaluate(() => listening)).toBe(2);
    await page.evaluate(QUEUE);
    await node(page, "first").waitFor();
    expect(await page.locator(".pc-details").count()).toBe(0);
    expect(await page.evaluate(() => listening)).toBe(0);
    await page.evaluate(() => show(undefined));
    expect(await page.locator("#root").innerText()).toBe("No run yet.");
  });
}

export function testGraph(view) {
  test("draws a lazy read dashed, and hard dependencies solid with their own heads", async () => {
    const page = await view(() => play(plans.pageLoad(clock), 600));
    await node(page, "render").waitFor();
    const look = (kind) =>
      page
        .locator(`.pc-links [data-kind=${kind}]`)
        .first()
        .evaluate(({ children: [line, head] }) => ({
          dashes: getComputedStyle(line).strokeDasharray,
          // The first move only says where the head is.
          head: head.getAttribute("d").replace(/^M[-\d. ]+/, ""),
        }));
    const looks = await Promise.all(["in", "needs", "after"].map(look));
    expect(looks.map(({ dashes }) => dashes)).toEqual(["5px, 5px", "none", "none"]);
    expect(new Set(looks.map(({ head }) => head)).size).toBe(3);
    await eventually(textOf(page, ".pc-legend li")).toEqual([
      "needs",
      "after",
      "lazy read",
      "publishes",
      "on error",
    ]);
    await eventually(() => label(page, "comments")).toBe("comments, waiting · lazy");
  });

  test("zooms by its buttons, and fits again", async () => {
    const page = await view(MID_RUN);
    const width = async () => Math.round((await node(page, "upload").boundingBox()).width);
    const fitted = await width();
    await button(page, "Zoom in").click();
    await eventually(width).toBeGreaterThan(fitted * 1.3);
    await button(page, "Fit the graph").click();
    await eventually(width).toBe(fitted);
  });

  test("flows downward where it is narrow, and stays inside the page", async () => {
    const page = await view(MID_RUN, { viewport: { width: 360, height: 700 } });
    const first = await node(page, "checkout").boundingBox();
    const last = await node(page, "deploy").boundingBox();
    expect(last.y - first.y).toBeGreaterThan(Math.abs(last.x - first.x));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test("follows tasks that are added and forgotten", async () => {
    const page = await view(() => play(createPlan({ open: true, keep: 1 })));
    await page.getByText("No tasks to show.").waitFor();
    await page.evaluate(() => void run.add("old", work(100)));
    await node(page, "old").click();
    await page.evaluate(() => run.add("new", work(200)) && clock.runAll());
    await eventually(textOf(page, ".pc-node .pc-name")).toEqual(["new"]);
    await eventually(textOf(page, ".pc-notice")).toEqual(["The run has forgotten 1 settled task."]);
    expect(await textOf(page, ".pc-details .pc-hint")()).toEqual(["The run has forgotten it."]);
  });

  test("shows an empty plan as done", async () => {
    const page = await view(() => play(createPlan()));
    await eventually(() => page.getByRole("status").textContent()).toBe("done");
    expect(await page.locator(".pc-graph").innerText()).toBe("No tasks to show.");
  });
}

export function testPanel(view) {
  test("explains a wait, and keeps the explanation current", async () => {
    const page = await view(MID_RUN);
    await node(page, "typecheck").click();
    const explain = () => page.evaluate(() => run.explain("typecheck").text);
    expect(await explain()).toContain('resource "cpu"');
    await eventually(textOf(page, ".pc-explain")).toEqual([await explain()]);
    await page.evaluate(() => clock.advance(1400));
    expect(await explain()).not.toContain('"test"');
    await eventually(textOf(page, ".pc-explain")).toEqual([await explain()]);
  });

  test("shows a result, an error with its cause, and a topic's ends", async () => {
    const page = await view(() => play(plans.release(clock, { broken: true }), 20_000));
    await node(page, "build api").click();
    await eventually(textOf(page, "[data-value=Result] > pre")).toEqual([
      '{\n  file: "build api.tgz",\n  bytes: 481203\n}',
    ]);
    await node(page, "test").click();
    await eventually(textOf(page, "[data-value=Error] > pre")).toEqual([
      "Error: 3 of 412 tests failed\nexitCode: 1\ncause: Error: connect ECONNREFUSED 127.0.0.1:5432",
    ]);
    await node(page, "bundles").click();
    await eventually(textOf(page, ".pc-facts dd")).toEqual([
      "3",
      "build api, build web, build docs",
      "upload",
    ]);
  });

  test("cancels a running task, and then has nothing more to do", async () => {
    const page = await view(MID_RUN);
    await node(page, "test").click();
    await button(page, "Cancel task").click();
    await eventually(() => label(page, "deploy")).toBe("deploy, cancelled");
    expect(await page.evaluate(() => run.report().tasks.test.reason.code)).toBe("cancelled");
    expect(await button(page, "Cancel task").isDisabled()).toBe(true);
    await button(page, "Raise priority").click({ force: true });
    expect(await page.getByRole("spinbutton").inputValue()).toBe("1");
  });

  test.each([
    ["third", (page) => button(page, "Raise priority").click()],
    ["second", (page) => button(page, "Lower priority").click()],
    ["third", (page) => page.getByRole("spinbutton").fill("2.5")],
  ])("changes what starts next by the priority of %s (%#)", async (name, change) => {
    const page = await view(QUEUE);
    await node(page, name).click();
    await change(page);
    await page.evaluate(() => clock.advance(50));
    await eventually(() => label(page, "third")).toBe("third, running");
    expect(await label(page, "second")).toBe("second, ready");
  });

  test("counts every press within a frame, and ignores what is no number", async () => {
    const page = await view(QUEUE);
    await node(page, "third").click();
    await button(page, "Raise priority").evaluate(async (raise) => {
      for (let presses = 0; presses < 3; presses++) await raise.click();
    });
    await page.getByRole("spinbutton").fill("");
    expect(await page.getByRole("spinbutton").getAttribute("aria-invalid")).toBe("true");
    expect(await page.evaluate(() => run.outline().tasks[2].priority)).toBe(3);
    await page.evaluate(() => run.task("third").setPriority(7));
    await page.getByRole("spinbutton").blur();
    await eventually(() => page.getByRole("spinbutton").inputValue()).toBe("7");
  });

  test("has a meter for slots, capacities and rates", async () => {
    const page = await view(MID_RUN);
    await eventually(meters(page)).toEqual([
      "slots: 3 of 4",
      "cpu: 3 of 3",
      "registry: 3 of 5 per 10 s",
    ]);
    await page.evaluate(() => {
      run.pause();
      return clock.advance(20_000);
    });
    await eventually(meters(page)).toEqual([
      "slots: 0 of 4",
      "cpu: 0 of 3",
      "registry: 0 of 5 per 10 s",
    ]);
  });
}

export function testTimeline(view) {
  test("draws waiting, ready and running time to scale", async () => {
    const page = await view(() => play(plans.release(clock), 20_000));
    const row = page.getByRole("option", { name: /^build docs, 3 s; done/ });
    await eventually(() => row.getAttribute("title")).toBe(
      "build docs: waiting 2 s, ready 1.6 s, running 3 s",
    );
    const spans = await row
      .locator(".pc-span")
      .evaluateAll((all) =>
        all.map((it) => it.getBoundingClientRect()).map(({ width, height }) => ({ width, height })),
      );
    const seconds = spans.map(({ width }) => ((2 * width) / spans[0].width).toFixed(1));
    expect(seconds).toEqual(["2.0", "1.6", "3.0"]);
    expect(new Set(spans.map(({ height }) => height)).size).toBe(3);
  });

  test("marks the critical path, in the graph too, and can show it alone", async () => {
    const page = await view(() => play(plans.release(clock), 20_000));
    const path = ["checkout", "install", "build web", "typecheck", "deploy"];
    await eventually(textOf(page, ".pc-row:has([data-icon=critical]) .pc-name")).toEqual(path);
    await eventually(() => page.locator(".pc-links [data-mark=critical]").count()).toBe(3);
    await page.getByLabel("Critical path only").check();
    expect(await textOf(page, ".pc-row .pc-name")()).toEqual(path);
  });

  test("moves with the run's clock while nothing else changes", async () => {
    const page = await view(() =>
      play(
        createPlan().task("slow", () => clock.sleep(1e9)),
        1000,
      ),
    );
    await eventually(textOf(page, ".pc-row-time")).toEqual(["1 s"]);
    await page.evaluate(() => clock.advance(89_000));
    await eventually(textOf(page, ".pc-row-time")).toEqual(["1 min 30 s"]);
  });
}
