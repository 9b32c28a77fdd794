import { test } from "vitest";
import { eventually, withoutFrames } from "../screen.js";

const LONGEST_BUILD = 1000;
/** 500 tasks on 16 cores, and 20 layers in which cores may stand idle. */
const MOST_WAVES = 32 + 20;

export function largeGraph(openStory) {
  test("pauses, cancels one chain from the view, and builds the rest", async () => {
    const { page, view, button, says } = await openStory();
    await says("0 of 500 built, 16 running");
    await button("Pause").click();
    await page.clock.fastForward(LONGEST_BUILD);
    await says("16 of 500 built, 0 running");

    // The last but one layer: only pkg-499 needs it.
    await view.getByTitle("pkg-474", { exact: true }).first().click();
    const details = view.getByRole("group", { name: "Details" });
    await eventually(() => details.textContent()).toContain("pkg-449");
    await details.getByRole("button", { name: "Cancel task" }).click();

    await button("Resume").click();
    // Each jump ends all that run, and spares the page the progress in between.
    await withoutFrames(page, async () => {
      for (let wave = 0; wave < MOST_WAVES; wave++) await page.clock.fastForward(LONGEST_BUILD);
    });
    await says("498 of 500 built, 0 running");
    await eventually(() => view.getByLabel("Tasks by state").textContent()).toMatch(
      /498 done.*2 cancelled/,
    );
  });
}
