import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { stopTime, useScreen } from "./screen.js";
import { checkoutMachine } from "./scripts/checkout-machine.js";
import { counterexample } from "./scripts/counterexample.js";
import { doubleCharge } from "./scripts/double-charge.js";
import { inspector } from "./scripts/inspector.js";
import { largeGraph } from "./scripts/large-graph.js";
import { nestedPlans } from "./scripts/nested-plans.js";
import { pageLoad } from "./scripts/page-load.js";
import { resumeAfterReload } from "./scripts/resume-after-reload.js";
import { retryAndCancel } from "./scripts/retry-and-cancel.js";
import { serveStorybook } from "./storybook.js";

/** The tests of each story, by its name. They are all run from here, so as to share one build. */
const SCRIPTS = {
  "Page load": pageLoad,
  // These two are clicked through on each React, in files of their own.
  Dashboard: undefined,
  "File uploader": undefined,
  "Retry and cancel": retryAndCancel,
  "Checkout machine": checkoutMachine,
  "Resume after reload": resumeAfterReload,
  "Large graph": largeGraph,
  "Nested plans": nestedPlans,
  Inspector: inspector,
  Counterexample: counterexample,
  "Double charge": doubleCharge,
};

describeInBrowser("Storybook", ({ openForSuite, problems }) => {
  let storybook;
  beforeAll(async () => {
    storybook = await serveStorybook();
  });
  afterAll(() => storybook?.close());
  const show = useScreen(openForSuite, { prepare: stopTime });

  test("every story has tests", () => {
    expect(storybook.entries.map(({ name }) => name)).toEqual(Object.keys(SCRIPTS));
  });

  describe.each(Object.keys(SCRIPTS))("%s", (name) => {
    const entry = () => storybook.entries.find((it) => it.name === name);

    async function openStory() {
      const screen = await show(`${storybook.url}/iframe.html?id=${entry().id}`);
      await screen.view.waitFor();
      return screen;
    }

    test("says what to try, and shows its source", async () => {
      const { page } = await openStory();
      const source = readFileSync(entry().importPath, "utf8");
      expect(await page.locator(".page h1").textContent()).toBe(name);
      expect(source).toContain(`hint: "${await page.locator(".page > header p").textContent()}"`);
      await page.getByText("Source: stories/").click();
      expect(await page.locator(".source pre:visible").textContent()).toBe(source);
    });

    SCRIPTS[name]?.(openStory, problems);
  });
});
