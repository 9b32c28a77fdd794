import { expect, test } from "vitest";
import { eventually } from "../screen.js";

const FOUND = expect.stringMatching(/^Run \d+ charged twice/);
const PASSED = expect.stringMatching(/^All 100 runs charged once/);

export function doubleCharge(openStory) {
  /** Clicks on until the step with these words has been taken. */
  async function stepTo({ cards, button }, words) {
    const steps = await cards.getByRole("listitem").allTextContents();
    const taken = cards.locator("li[data-past=true]");
    for (let count = await taken.count(); count <= steps.lastIndexOf(words); count++) {
      await button("Next step").click();
      await eventually(() => taken.count()).toBe(count + 1);
    }
  }

  test("finds a lost reply, and steps through it to the second charge", async () => {
    const screen = await openStory();
    await screen.says(FOUND, "Charges at the bank: 0");
    expect(await screen.cards.getByRole("listitem").allTextContents()).toEqual([
      "cart starts",
      "charge starts",
      "charge calls bank.charge(24)",
      "charge loses the reply of bank.charge",
      "charge starts",
      "charge calls bank.charge(24)",
      "charge gets the reply of bank.charge",
      "ship starts",
    ]);
    await stepTo(screen, "charge loses the reply of bank.charge");
    await screen.says(FOUND, "Charges at the bank: 1");
    await screen.shows({ cart: "done", charge: "running", ship: "waiting" });
    await stepTo(screen, "ship starts");
    await screen.says(FOUND, "Charges at the bank: 2");
    await screen.shows({ charge: "done", ship: "done" });
    await screen.button("Start over").click();
    await screen.says(FOUND, "Charges at the bank: 0");
  });

  test.each([
    ["no key", FOUND, 2],
    ["an idempotency key", PASSED, 1],
  ])("follows the resumed run after a crash, with %s", async (version, verdict, charges) => {
    const screen = await openStory();
    await screen.choose("crashes");
    await screen.choose(version);
    await screen.cards.getByText("the process crashes").waitFor();
    await screen.says(verdict, "Charges at the bank: 0");
    await stepTo(screen, "ship has its outcome stored");
    await screen.says(verdict, `Charges at the bank: ${charges}`);
    await screen.shows({ cart: "done", charge: "done", ship: "done" });
  });
}
