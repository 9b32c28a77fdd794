import { afterAll, afterEach, beforeAll } from "vitest";
import { describeInBrowser, serveSharedScript } from "../support/browser.js";
import { useTab } from "../support/tab.js";

/** Each supported React, with the esbuild `alias` that selects it. */
export const VERSIONS = [
  { major: 19, alias: {} },
  { major: 18, alias: { react: "react-18", "react-dom": "react-dom-18" } },
];

/**
 * A suite for each React. `inPage(script, value)` calls the script with all that `harness.ts` exports
 * and the value, and returns what it returns. The suite's tests share that page, and what each has
 * mounted is removed after it. A test that changes the page's globals or its storage uses `inNewPage`.
 */
export function describeEachReact(name, define, entry = "test/react/harness.ts") {
  for (const { major, alias } of VERSIONS) {
    describeInBrowser(`${name}, on React ${major}`, ({ openForSuite, problems }) => {
      const open = useTab(openForSuite);
      let server;
      let shared;
      beforeAll(async () => {
        server = await serveSharedScript(entry, { alias });
      });
      afterEach(async () => (await shared)?.evaluate(({ unmountAll }) => unmountAll()));
      afterAll(() => server?.close());

      const harnessOf = (page) => page.evaluateHandle('import("/main.js")');
      async function inPage(script, value?) {
        shared ??= openForSuite(server.url).then(harnessOf);
        return (await shared).evaluate(script, value);
      }
      async function inNewPage(script, value?) {
        return (await open(server.url).then(harnessOf)).evaluate(script, value);
      }
      define({ inPage, inNewPage, major, problems });
    });
  }
}
