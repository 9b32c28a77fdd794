import { afterEach } from "vitest";
import { PATIENCE, screenOf } from "./screen.js";

// Without a graphics card, each frame of an animation is drawn by the processor.
const OPTIONS = { viewport: { width: 1280, height: 1100 }, reducedMotion: "reduce" };

/** Leaves the story for an empty page of its server, and undoes all that a test did to the tab. */
async function reset(page) {
  const context = page.context();
  const { origin } = new URL(page.url());
  await Promise.all(context.pages().map((it) => it !== page && it.close()));
  await context.setOffline(false);
  await page.goto(`${origin}/elsewhere`);
  page.removeAllListeners("request").removeAllListeners("requestfailed");
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await page.evaluate("sessionStorage.clear()");
  const session = await context.newCDPSession(page);
  await session.send("Storage.clearDataForOrigin", { origin, storageTypes: "all" });
  await session.detach();
}

/**
 * Gives a function that shows a story in a tab, which a suite's tests use in turn. A new tab would
 * start a process and compile React and the view again. `prepare` gets the tab's context.
 */
export function useTab(openForSuite, prepare?) {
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
      page = await openForSuite("about:blank", OPTIONS);
      page.context().setDefaultTimeout(PATIENCE);
      await prepare?.(page.context());
    }
    isUsed = true;
    await page.goto(url);
    return screenOf(page);
  };
}
