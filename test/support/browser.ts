import { chromium } from "playwright-core";
import { afterAll, afterEach, describe, expect } from "vitest";
import { bundleScript } from "./bundle-script.js";
import { findProgram } from "./programs.js";
import { serve } from "./serve.js";
import { shared } from "./shared.js";

export { serve };

/** Playwright's server tests a pattern itself, while it would pass each request on to a function. */
const OTHER_HOSTS = /^(?!https?:\/\/127\.0\.0\.1(:\d+)?\/)/;

/** Bundles a script in development mode, and serves a page that runs it, with an element `#root`. */
export const serveScript = async (entry, options = {}) =>
  servePage(await bundleScript(entry, options));

/** As `serveScript`, but all test files share one bundle. The options must be plain data. */
export const serveSharedScript = async (entry, options = {}) =>
  servePage(await shared("script", entry, options));

function servePage(script) {
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Test</title>
    <link rel="icon" href="data:,"><main id="root"></main><script type="module" src="/main.js"></script>`;
  return serve((request, response) => {
    const isScript = request.url === "/main.js";
    response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
    response.end(isScript ? script : html);
  });
}

/**
 * A suite in real Chromium. `open(url, contextOptions)` gives a page, which lasts for one test, and
 * `openForSuite` one that lasts for all. A test fails if a page logs an error or a warning, throws,
 * or asks for anything off this machine.
 */
export function describeInBrowser(name, define) {
  describe.skipIf(!findProgram("chromium"))(name, () => {
    let connecting;
    const contexts = [];
    const problems = [];

    async function openForSuite(url, contextOptions = {}) {
      connecting ??= shared("chromium").then((url) => chromium.connect(url));
      const context = await (await connecting).newContext(contextOptions);
      context.on("weberror", (thrown) => problems.push(String(thrown.error())));
      context.on("console", (message) => {
        if (/error|warning/.test(message.type())) problems.push(message.text());
      });
      await context.route(
        OTHER_HOSTS,
        (route) => problems.push(`a request for ${route.request().url()}`) && route.abort(),
      );
      const page = await context.newPage();
      await page.goto(url);
      return page;
    }

    async function open(url, contextOptions = {}) {
      const page = await openForSuite(url, contextOptions);
      contexts.push(page.context());
      return page;
    }

    afterEach(async () => {
      await Promise.all(contexts.splice(0).map((context) => context.close()));
      expect(problems.splice(0), "the browser's console").toEqual([]);
    });
    afterAll(async () => (await connecting)?.close());
    define({ open, openForSuite, problems });
  });
}
