import { describe, expect, onTestFinished, test } from "vitest";
import { VERSIONS } from "../react/versions.js";
import { launchChromiumWithPageCache } from "../support/chromium.js";
import { findProgram } from "../support/programs.js";
import { describeApplication } from "./application.js";
import { eventually } from "./screen.js";
import { fileUploader } from "./scripts/file-uploader.js";

const [HERE, WAITING] = ["This tab has the uploads", "Waiting: another tab has the uploads"];

/** Playwright loses track of a page that comes back from the cache, so this asks Chromium directly. */
async function openTab(context, url) {
  const page = await context.newPage();
  await page.goto(url);
  const session = await context.newCDPSession(page);
  const evaluate = async (expression) =>
    (await session.send("Runtime.evaluate", { expression, returnByValue: true })).result.value;
  const texts = (selector) =>
    eventually(() =>
      evaluate(`[...document.querySelectorAll("${selector}")].map((it) => it.textContent)`),
    );
  return {
    page,
    evaluate,
    says: (text) => texts(".card output").toEqual([text]),
    states: (...states) => texts("progress + span").toEqual(states),
  };
}

describe.each(VERSIONS)("on React $major", ({ alias }) => {
  const url = describeApplication("file-uploader", alias, fileUploader);

  describe.runIf(findProgram("fullChromium"))("with the back/forward cache", () => {
    test("a second tab takes over when the first follows a link, and the first waits once it is back", async () => {
      const browser = await launchChromiumWithPageCache();
      onTestFinished(() => browser.close());
      const context = await browser.newContext();
      const first = await openTab(context, url());
      await first.says(HERE);
      const file = { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("text") };
      await first.page.getByLabel("Choose files").setInputFiles(file);
      await first.states("done");
      const second = await openTab(context, url());
      await second.says(WAITING);

      await first.evaluate(`window.isSamePage = true; location.href = "/elsewhere"`);
      await second.says(HERE);
      await second.states("done");
      await second.page.getByLabel("Choose files").setInputFiles(file);
      await second.states("done", "done");

      await first.evaluate("history.back()");
      await first.says(WAITING);
      expect(await first.evaluate("window.isSamePage")).toBe(true);
      await second.page.close();
      await first.says(HERE);
      await first.states("done", "done");
    });
  });
});
