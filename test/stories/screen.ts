import { expect } from "vitest";
import { useTab } from "../support/tab.js";

/** How long a loaded machine may take to show something. It only ends a wait that would hang. */
const PATIENCE = 60_000;

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE });

/** Stops timers and dates, so that no test races a story. Frames go on, since the view draws in them. */
export async function stopTime(context) {
  await context.addInitScript("realFrames = { requestAnimationFrame, cancelAnimationFrame }");
  await context.clock.install({ time: "2030-01-01" });
  await context.clock.pauseAt("2030-01-02");
  await context.addInitScript("Object.assign(window, realFrames)");
}

/** Keeps the page from drawing while `act` runs, as a browser does with a tab in the background. */
export async function withoutFrames(page, act) {
  const drawAgain = await page.evaluateHandle(() => {
    const { requestAnimationFrame: request, cancelAnimationFrame: cancel } = window;
    const held = new Map();
    window.requestAnimationFrame = (draw) => {
      const id = request(() => {});
      held.set(id, draw);
      return id;
    };
    window.cancelAnimationFrame = (id) => held.delete(id) || cancel(id);
    return async () => {
      const time = await new Promise((resolve) => request(resolve));
      window.requestAnimationFrame = request;
      for (const draw of held.values()) draw(time);
      window.cancelAnimationFrame = cancel;
    };
  });
  await act();
  await drawAgain.evaluate((call) => call());
}

/** What a user sees of a story and does to it. */
export function screenOf(page) {
  const cards = page.locator(".card");
  const view = page.locator(".planchart-view");
  const nodes = view.locator(".pc-task");
  const states = () =>
    nodes.evaluateAll((all) =>
      Object.fromEntries(all.map(({ title, dataset }) => [title, dataset.state])),
    );
  return {
    page,
    cards,
    view,
    pass: (ms) => withoutFrames(page, () => page.clock.runFor(ms)),
    button: (name) => cards.getByRole("button", { name, exact: true }),
    choose: (name) => cards.getByRole("radio", { name }).check(),
    node: (name) => nodes.and(view.getByTitle(name, { exact: true })),
    /** Waits for the story's own outputs to read so. */
    says: (...texts) => eventually(() => cards.locator("output").allTextContents()).toEqual(texts),
    /** Waits for the graph to show these tasks in these states. */
    shows: (expected) => eventually(states).toMatchObject(expected),
  };
}

/** Gives a function that shows a story in the suite's tab. The options are those of `useTab`. */
export function useScreen(openForSuite, { prepare, remounts } = {}) {
  const open = useTab(openForSuite, {
    // Without a graphics card, each frame of an animation is drawn by the processor.
    contextOptions: { viewport: { width: 1280, height: 1100 }, reducedMotion: "reduce" },
    prepare(context) {
      context.setDefaultTimeout(PATIENCE);
      return prepare?.(context);
    },
    remounts,
  });
  return (url) => open(url).then(screenOf);
}
