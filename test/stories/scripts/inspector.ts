import { expect, onTestFinished, test } from "vitest";
import { serveScript } from "../../support/browser.js";
import { eventually } from "../screen.js";

export function inspector(openStory) {
  test("opens the page in its `url` control on a click, and sends it the run", async () => {
    const receiver = await serveScript("test/stories/receiver.ts");
    onTestFinished(receiver.close);
    const { page, cards, button, pass, says } = await openStory();
    await pass(4000);
    await says("Warmest: 24 °C");
    // What the control sends. Storybook refuses an arg with a colon in the page's address.
    await page.evaluate(
      (url) =>
        globalThis.__STORYBOOK_ADDONS_CHANNEL__.emit("updateStoryArgs", {
          storyId: "inspector--inspector",
          updatedArgs: { url },
        }),
      receiver.url,
    );
    // No click until the story has the local address.
    await eventually(() => cards.locator("code").textContent()).toBe(receiver.url);
    expect(page.context().pages()).toHaveLength(1);

    const [popup] = await Promise.all([
      page.waitForEvent("popup"),
      button("Open the inspector").click(),
    ]);
    await popup.waitForURL(receiver.url);
    const received = () => popup.evaluate(() => globalThis.received ?? []);
    await eventually(async () => {
      await pass(1000);
      return (await received()).some((it) => it.snapshot?.output?.status === "done");
    }).toBe(true);

    const events = await received();
    const [plan, ...others] = events.filter(({ type }) => type === "@xstate.actor");
    const children = others.filter(({ parentId }) => parentId === plan.sessionId);
    expect(plan.name).toBe("weather");
    expect(children.map(({ name }) => name)).toEqual(
      expect.arrayContaining(["connect", "sensor", "warmest"]),
    );
    expect(events.map(({ snapshot }) => snapshot?.context)).toContainEqual(
      expect.objectContaining({ name: "warmest", result: 24 }),
    );
    const messages = JSON.stringify(events.filter(({ type }) => type === "@xstate.event"));
    expect(messages).toContain("The station is busy");
    expect(messages).toContain('"readings"');
  });
}
