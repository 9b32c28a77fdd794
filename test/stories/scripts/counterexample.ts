import { expect, test } from "vitest";

const FOUND = expect.stringMatching(/^\d+ states explored: the rule breaks in 3 steps$/);
const NONE = expect.stringMatching(/^\d+ states explored: the rule holds in all$/);

export function counterexample(openStory) {
  test("takes one step of the shortest path for each click", async () => {
    const { cards, button, says, shows } = await openStory();
    const steps = await cards.getByRole("listitem").allTextContents();
    expect(steps).toEqual(["cart done", "charge done", "validate failed"]);
    await shows({ cart: "running", validate: "waiting", charge: "waiting" });
    await button("Next step").click();
    await shows({ cart: "done", validate: "running", charge: "running" });
    await button("Next step").click();
    await shows({ validate: "running", charge: "done" });
    await says(FOUND, "The rule holds");
    await button("Next step").click();
    await shows({ validate: "failed", charge: "done", ship: "cancelled" });
    await says(FOUND, "The rule is broken");
    expect(await button("Next step").isDisabled()).toBe(true);

    await button("Start over").click();
    await shows({ cart: "running", charge: "waiting" });
    await says(FOUND, "The rule holds");
  });

  test("says so when a cancel in the view takes the run off its path", async () => {
    const { cards, view, node, button } = await openStory();
    await node("ship").click();
    await view.getByRole("button", { name: "Cancel task" }).click();
    await button("Next step").click();
    expect(await cards.getByRole("alert").textContent()).toContain("ship");
    expect(await button("Next step").isDisabled()).toBe(true);
  });

  test("finds none in the mended plan, where the same failure charges nobody", async () => {
    const { button, choose, says, shows } = await openStory();
    await button("Next step").click();
    await choose("validate");
    await shows({ cart: "running" });
    await button("Next step").click();
    await shows({ validate: "running", charge: "waiting" });
    await button("Next step").click();
    await shows({ validate: "failed", charge: "cancelled" });
    await says(NONE, "The rule holds");
  });
}
