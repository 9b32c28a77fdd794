import { afterAll, beforeAll, expect } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";

/** Polls until the value matches. The limit only ends a test that hangs. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000 });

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
    const { violations } = await axe.run(".planchart-view");
    return violations.flatMap(({ id, nodes }) => nodes.map((it) => `${id}: ${it.html}`));
  });

/**
 * A browser suite. `view(script, contextOptions)` opens `page.tsx` and runs the script there, with
 * that file's globals.
 */
export function describeView(name, define, alias = {}) {
  describeInBrowser(name, ({ open }) => {
    let server;
    beforeAll(async () => {
      server = await serveScript("test/view/page.tsx", { alias });
    });
    afterAll(() => server?.close());
    define(async (script, options = {}) => {
      const page = await open(server.url, { viewport: { width: 1280, height: 760 }, ...options });
      page.setDefaultTimeout(60_000);
      await page.evaluate(script);
      return page;
    });
  });
}
