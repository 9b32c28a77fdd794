import { expect, test } from "vitest";

export function retryAndCancel(openStory) {
  test("recovers when the registry comes back during a backoff", async () => {
    const { cards, pass, says, shows } = await openStory();
    await pass(4000);
    await says("Deploy running, with 2 of 4 pushes tried");
    await shows({ test: "done", push: "waiting" });
    await cards.getByLabel("The registry is down").uncheck();
    await pass(4000);
    await says("Deploy done, with 3 of 4 pushes tried");
  });

  test("fails after the last attempt, and then retries only the rest", async () => {
    const { cards, button, pass, says, shows } = await openStory();
    await pass(12_000);
    await says("Deploy failed, with 4 of 4 pushes tried");
    await shows({ push: "failed", release: "cancelled", tidy: "done" });
    expect(await cards.getByRole("alert").textContent()).toBe("503: the registry is down");

    await cards.getByLabel("The registry is down").uncheck();
    await button("Retry the rest").click();
    await shows({ build: "done", test: "done", push: "running", tidy: "waiting" });
    await pass(2000);
    await says("Deploy done, with 1 of 4 pushes tried");
    expect(await cards.getByRole("alert").count()).toBe(0);
  });

  test("tidies up after a cancel, and starts over", async () => {
    const { button, pass, says, shows } = await openStory();
    await pass(1250);
    await button("Cancel").click();
    await pass(200);
    await shows({ test: "cancelled", push: "cancelled", tidy: "running" });
    await pass(1000);
    await says("Deploy cancelled, with 1 of 4 pushes tried");
    await button("Start over").click();
    await shows({ build: "running", push: "waiting" });
  });
}
