import { afterAll, beforeAll } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";

/** Each supported React, with the esbuild `alias` that selects it. */
export const VERSIONS = [
  { major: 19, alias: {} },
  { major: 18, alias: { react: "react-18", "react-dom": "react-dom-18" } },
];

/**
 * A suite for each React. `inPage(script, value)` calls the script in a new page, with all that
 * `harness.ts` exports and the value, and returns what it returns.
 */
export function describeEachReact(name, define, entry = "test/react/harness.ts") {
  for (const { major, alias } of VERSIONS) {
    describeInBrowser(`${name}, on React ${major}`, ({ open, problems }) => {
      let server;
      beforeAll(async () => {
        server = await serveScript(entry, { alias });
      });
      afterAll(() => server?.close());

      async function inPage(script, value?) {
        const page = await open(server.url);
        const harness = await page.evaluateHandle('import("/main.js")');
        return harness.evaluate(script, value);
      }
      define({ inPage, major, problems });
    });
  }
}
