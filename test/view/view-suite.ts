import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";

const DESKTOP = { width: 1280, height: 760 };
export const PHONE = { width: 390, height: 800 };

/** Polls until the value matches. The limit only ends a test that hangs. */
export const eventually = (read) => expect.poll(read, { interval: 15, timeout: 60_000 });

export const node = (page, name) => page.locator(".pc-graph").getByTitle(name, { exact: true });
export const label = (page, name) => node(page, name).getAttribute("aria-label");
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const textOf = (page, selector) => () => page.locator(selector).allTextContents();
export const meters = (page) => () =>
  page
    .getByRole("meter")
    .evaluateAll((all) => all.map((it) => `${it.ariaLabel}: ${it.ariaValueText}`));

/** The names of the elements that lie wholly inside a pane. */
export const namesInSight = (page, pane, selector) => () =>
  page.locator(pane).evaluate((element, selector) => {
    const outer = element.getBoundingClientRect();
    const isInside = ({ left, right, top, bottom }) =>
      left >= outer.left &&
      right <= outer.right &&
      top >= outer.top - 1 &&
      bottom <= outer.bottom + 1;
    return [...element.querySelectorAll(selector)]
      .filter((it) => isInside(it.getBoundingClientRect()))
      .map((it) => it.querySelector(".pc-name").textContent);
  }, selector);

export const runningTasks = (page) =>
  page.evaluate(() =>
    Object.entries(run.report().tasks).flatMap(([name, { state }]) =>
      state === "running" ? name : [],
    ),
  );

export const violations = (page) =>
  page.evaluate(async () => {
    const { violations } = await axe.run(".planchart-view", { resultTypes: ["violations"] });
    return violations.flatMap(({ id, nodes }) => nodes.map((it) => `${id}: ${it.html}`));
  });

/**
 * A browser suite, whose tests share one page of `page.tsx`. `view(script, { viewport, colorScheme })`
 * runs the script there, with that file's globals.
 */
export function describeView(name, define, alias = {}) {
  describeInBrowser(name, ({ openForSuite }) => {
    let server;
    let page;
    beforeAll(async () => {
      server = await serveScript("test/view/page.tsx", { alias });
      page = await openForSuite(server.url, { viewport: DESKTOP, timezoneId: "UTC" });
      page.setDefaultTimeout(60_000);
    });
    afterAll(() => server?.close());
    afterEach(() => page.evaluate(() => reset()));
    define(async (
      script,
      { viewport = DESKTOP, colorScheme = "light", reducedMotion = "reduce" } = {},
    ) => {
      await Promise.all([
        page.setViewportSize(viewport),
        page.emulateMedia({ colorScheme, reducedMotion }),
        // A click on nothing takes the pointer away, and has Tab begin at the top again.
        page.mouse.click(0, 0),
      ]);
      await page.evaluate(script);
      await page.evaluate(() => drawn());
      return page;
    });
  });
}
