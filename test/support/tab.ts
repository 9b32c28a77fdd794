import { afterEach } from "vitest";

const EMPTY_PAGE = { contentType: "text/html", body: '<link rel="icon" href="data:,">' };

/** Goes to an empty page of the same origin, which keeps the tab's process. */
async function leave(page) {
  const empty = new URL("/empty", page.url()).href;
  // Leaving a page fails its requests, which is no fault of the page.
  await page.evaluate("console.error = console.warn = () => {}; undefined");
  await page.route(empty, (route) => route.fulfill(EMPTY_PAGE));
  await page.goto(empty);
}

/** Ends what the tab shows, and clears its routes, request listeners, cookies and storage. */
async function reset(page, remounts) {
  const context = page.context();
  const { origin } = new URL(page.url());
  await Promise.all(context.pages().map((it) => it !== page && it.close()));
  await context.setOffline(false);
  await (remounts ? page.evaluate("unmount()") : leave(page));
  page.removeAllListeners("request").removeAllListeners("requestfailed");
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await page.evaluate("sessionStorage.clear()");
  const session = await context.newCDPSession(page);
  await session.send("Storage.clearDataForOrigin", { origin, storageTypes: "all" });
  await session.detach();
}

/**
 * Gives a function like `open` of `describeInBrowser`, but a suite's tests use one tab in turn. A new
 * tab would start a process and compile each script again. `prepare` gets the tab's context. With
 * `remounts`, the page is loaded once, and its `unmount()` and `mount()` are called between tests.
 */
export function useTab(openForSuite, { contextOptions, prepare, remounts = false } = {}) {
  let page;
  let isUsed = false;

  afterEach(async ({ task }) => {
    if (!isUsed) return;
    isUsed = false;
    // A test that failed may have left the tab in any state.
    if (page.isClosed() || task.result.state === "fail") await page.context().close();
    else await reset(page, remounts);
  });

  return async (url) => {
    if (!page || page.isClosed()) {
      page = await openForSuite("about:blank", contextOptions);
      await prepare?.(page.context());
    }
    isUsed = true;
    const isLoaded = remounts && page.url() === new URL(url).href;
    await (isLoaded ? page.evaluate("mount()") : page.goto(url));
    return page;
  };
}
