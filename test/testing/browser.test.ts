import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";

describeInBrowser("planchart/testing in a browser", ({ open }) => {
  test("explores, replays, fuzzes, simulates and keeps virtual time", async () => {
    const server = await serveScript(fileURLToPath(new URL("page.ts", import.meta.url)));
    onTestFinished(server.close);
    const page = await open(server.url);
    expect(await page.locator("#root:not(:empty)").textContent()).toBe(
      "cancelled cancelled done failed failed 3600000 5 FuzzError",
    );
  });
});
