import { expect, test } from "vitest";
import { eventually } from "../screen.js";

const state = (cards) => eventually(() => cards.locator("[aria-current=true]").textContent());

export function checkoutMachine(openStory) {
  test("declines an expired card, and then takes a valid one", async () => {
    const { cards, button, choose, pass, says, shows } = await openStory();
    await choose("expired");
    await button("Pay").click();
    await state(cards).toBe("paying");
    expect(await button("Pay").isDisabled()).toBe(true);
    await pass(3000);
    await state(cards).toBe("declined");
    await says("The teapot is back on the shelf");
    await shows({ charge: "failed", "settle stock": "done" });

    await button("Back to the cart").click();
    await choose("valid");
    await button("Pay").click();
    await pass(3000);
    await state(cards).toBe("paid");
    await says("The teapot is on its way");
    await shows({ charge: "done" });
  });

  test("runs the cleanup of an abandoned payment", async () => {
    const { cards, button, pass, says, shows } = await openStory();
    await button("Pay").click();
    await pass(1500);
    await shows({ "hold stock": "done", charge: "running" });
    await button("Abandon").click();
    await pass(200);
    await state(cards).toBe("abandoned");
    await says("The teapot is back on the shelf");
    await shows({ charge: "cancelled", "settle stock": "done" });
  });
}
