import { afterEach } from "vitest";

const EMPTY_PAGE = { contentType: "text/html", body: '<link rel="icon" href="data:,">' };

/** Goes to an empty page, and clears the tab's routes, request listeners, cookies and storage. */
async function reset(page) {
  const context = page.context();
  const { origin } = new URL(page.url());
  await Promise.all(context.pages().map((it) => it !== page && it.close()));
  await context.setOffline(false);
  // Leaving a page fails its requests, which is no fault of the page.
  await page.evaluate("console.error = console.warn = () => {}; undefined");
  // A page of the same origin keeps the tab's process.
  await page.route(`${origin}/empty`, (route) => route.fulfill(EMPTY_PAGE));
  await page.goto(`${origin}/empty`);
  page.removeAllListeners("request").removeAllListeners("requestfailed");
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await page.evaluate("sessionStorage.clear()");
  const session = await context.newCDPSession(page);
  await session.send("Storage.clearDataForOrigin", { origin, storageTypes: "all" });
  await session.detach();
}

/**
 * Gives a function like `open` of `describeInBrowser`, but a suite's tests use one tab in turn. A new
 * tab would start a process and compile each script again. `prepare` gets the tab's context.
 */
export function useTab(openForSuite, contextOptions?, prepare?) {
  let page;
  let isUsed = false;

  afterEach(async ({ task }) => {
    if (!isUsed) return;
    isUsed = false;
    // A test that failed may have left the tab in any state.
    if (page.isClosed() || task.result.state === "fail") await page.context().close();
    else await reset(page);
  });

  return async (url) => {
    if (!page || page.isClosed()) {
      page = await openForSuite("about:blank", contextOptions);
      await prepare?.(page.context());
    }
    isUsed = true;
    await page.goto(url);
    return page;
  };
}
