import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";
import { filesOfGuide } from "./guides.js";
import { VERSIONS } from "./versions.js";

const FOLDER = ".cache/front-end-guides";
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

/** Serves a component of a guide. The page's `show(props)` renders it. */
function useGuide(guide, component, alias) {
  let server;
  beforeAll(async () => {
    mkdirSync(FOLDER, { recursive: true });
    const main = `import { StrictMode } from "react";
      import { createRoot } from "react-dom/client";
      import { ${component} as App } from "./${component}.js";
      const app = createRoot(root);
      window.show = ({ key, ...props }) => app.render(<StrictMode><App key={key} {...props} /></StrictMode>);`;
    for (const [file, code] of [...filesOfGuide(guide), ["main.tsx", main]])
      writeFileSync(join(FOLDER, file), code);
    server = await serveScript(join(FOLDER, "main.tsx"), { alias, jsx: "automatic" });
    return server.close;
  });
  return () => server.url;
}

/** Holds each request of a page until the test answers it. */
async function holdRequests(page, prefix) {
  const [held, log] = [new Map(), []];
  await page.route(`**${prefix}**`, (route) => {
    const path = decodeURIComponent(route.request().url().split(prefix)[1]).replace(/^\S+ /, "");
    log.push(path);
    held.set(path, route);
  });
  const asked = (path) => eventually(() => held.has(path)).toBe(true);
  return {
    asked,
    requested: () => log.splice(0).sort(),
    async answer(path, body = "", status = 200) {
      await asked(path);
      const route = held.get(path);
      held.delete(path);
      await route.fulfill({ status, body });
    },
    forget: () => held.clear(),
    click: (name) => page.getByRole("button", { name, exact: true }).click(),
    shows: (selector, ...texts) =>
      eventually(() => page.locator(selector).allTextContents()).toEqual(texts),
  };
}

describe.each(VERSIONS)("the guides, on React $major", ({ alias }) => {
  describeInBrowser("the dashboard", ({ open, problems }) => {
    const url = useGuide("dashboard", "Dashboard", alias);

    test("retries, polls, orders, searches, pauses, and changes its account", async () => {
      const page = await open(url());
      const { answer, asked, click, requested, shows } = await holdRequests(page, "/api/");
      const poll = () => page.evaluate("for (const call of intervals) void call()");
      await page.evaluate(`window.intervals = new Set();
        window.setInterval = (call) => intervals.add(call) && call;
        window.clearInterval = (call) => intervals.delete(call);
        show({ account: "ada" })`);
      await answer("ada/balance", "€5");
      await answer("ada/orders", "", 500);
      await click("Retry forecast");
      await answer("ada/orders", "1 order");
      await answer("forecast", "rising");
      await shows("p", "€5", "1 order", "rising", "");
      requested();

      for (const _ of [1, 2, 3]) await poll();
      await answer("ada/orders", "2 orders");
      await asked("forecast");
      await shows("p", "€5", "2 orders", "rising", "");
      expect(requested(), "The next poll lets the forecast finish.").toEqual([
        "ada/orders",
        "forecast",
      ]);
      await answer("forecast", "steady");
      await answer("ada/orders", "", 500);
      await shows("p", "€5", "2 orders (not up to date)", "steady", "");
      expect(requested()).toEqual(["ada/orders"]);

      await click("Order");
      await answer("ada/orders");
      await answer("ada/balance", "€9");
      await answer("ada/orders", "2 orders");
      await page.getByLabel("Search").fill("t");
      await asked("search?query=t");
      await page.getByLabel("Search").fill("te");
      await answer("search?query=te", "tea");
      await shows("p", "€9", "2 orders", "steady", "tea");
      requested();

      await page.context().setOffline(true);
      await page.waitForFunction("!navigator.onLine");
      await poll();
      await page.evaluate(`show({ account: "bo" })`);
      await shows("p", "Loading", "Loading", "Loading", "tea");
      expect(requested()).toEqual([]);
      await page.context().setOffline(false);
      await answer("bo/balance", "€1");
      await shows("p", "€1", "Loading", "Loading", "tea");
      expect(problems.splice(0)).toEqual(Array(2).fill(expect.stringContaining("500")));
    });
  });

  describeInBrowser("the upload manager", ({ open }) => {
    const url = useGuide("uploads", "UploadManager", alias);

    test("cancels, retries from its checkpoint, clears, and goes on when it is mounted again", async () => {
      const page = await open(url());
      const { answer, asked, click, forget, requested, shows } = await holdRequests(
        page,
        "/uploads/",
      );
      const second = `a?offset=${2 ** 20}`;
      let mounts = 0;
      const mountAgain = () => page.evaluate((key) => show({ key }), ++mounts);
      await mountAgain();
      const file = { name: "a", mimeType: "text/plain", buffer: Buffer.alloc(2 ** 20 + 1) };
      await page.locator("input").setInputFiles(file);
      await answer("a?offset=0");
      await asked(second);
      await click("Cancel all");
      await shows("b", "cancelled");
      forget();
      await mountAgain();
      await click("Retry");
      await answer(second);
      await shows("b", "done");
      expect(requested()).toEqual(["a?offset=0", second, second]);
      await click("Clear finished");
      await shows("b");
    });

    test("keeps a whole pick through a route change, and says which file it could not keep", async () => {
      const page = await open(url());
      const { answer, click, shows } = await holdRequests(page, "/uploads/");
      await page.evaluate(() => {
        const { put } = IDBObjectStore.prototype;
        IDBObjectStore.prototype.put = function (value, key) {
          if (value.name === "large") throw new DOMException("No room.", "QuotaExceededError");
          if (value.name === "c") setTimeout(() => show({ key: "another route" }));
          return put.call(this, value, key);
        };
        show({});
      });
      const files = ["large", "a", "b", "c"].map((name) => ({
        name,
        mimeType: "text/plain",
        buffer: Buffer.from(name),
      }));
      await page.locator("input").setInputFiles(files);
      await shows("b", "failed", "running", "running", "running");
      expect(await page.locator("i").textContent()).toContain("No room.");
      await click("Remove");
      await shows("b", "running", "running", "running");

      await click("Cancel all");
      await page.locator("input").setInputFiles({ ...files[1], name: "d" });
      await answer("d?offset=0");
      await shows("b", "cancelled", "cancelled", "cancelled", "done");
      expect(await page.locator("input").inputValue()).toBe("");
    });
  });
});
