import { expect, test } from "vitest";
import { eventually } from "../screen.js";

const KEPT = "kept from the save";
const NEW = "rendered just now";
const notes = (cards) => eventually(() => cards.locator("small").allTextContents());

async function reload({ page, button, view }) {
  await Promise.all([page.waitForEvent("load"), button("Reload the page").click()]);
  await view.waitFor();
}

export function resumeAfterReload(openStory) {
  test("keeps the finished scenes over a real reload", async () => {
    const screen = await openStory();
    const { cards, button, pass, says, shows } = screen;
    await pass(3500);
    await notes(cards).toEqual([NEW, NEW]);

    await reload(screen);
    await notes(cards).toEqual([KEPT, KEPT]);
    await shows({ "scene 2": "done", "scene 3": "running", "scene 5": "ready" });
    await pass(10_500);
    await says("Film done");
    await notes(cards).toEqual([KEPT, KEPT, NEW, NEW, NEW, NEW]);

    await button("Start over").click();
    await shows({ "scene 1": "running" });
    await pass(100);
    await reload(screen);
    await shows({ "scene 1": "running", join: "waiting" });
  });

  test("starts afresh from a damaged save, and says so", async () => {
    const screen = await openStory();
    await screen.pass(3500);
    await screen.page.evaluate(() =>
      sessionStorage.setItem(
        "planchart.film",
        sessionStorage.getItem("planchart.film").slice(0, -9),
      ),
    );
    await reload(screen);
    expect(await screen.cards.getByRole("alert").textContent()).toMatch(
      /^Started afresh\. PlanError/,
    );
    await screen.shows({ "scene 1": "running" });
  });
}
