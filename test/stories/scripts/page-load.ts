import { expect, test } from "vitest";

export function pageLoad(openStory) {
  test("leaves the cache alone when the network answers", async () => {
    const { pass, says, shows, cards, node } = await openStory();
    await shows({ session: "running", cache: "waiting" });
    await pass(1500);
    await says("Ada's news, from the network");
    await shows({ page: "done", cache: "cancelled" });
    expect(await node("cache").textContent()).toContain("not needed");
    expect(await cards.getByRole("listitem").first().textContent()).toBe("Comet seen at dawn");
  });

  test.each([
    ["offline", 700, /No connection/],
    ["slow", 2400, /2,?000 ms|2 s/],
  ])("falls back on the cache when the network is %s", async (network, failsAt, error) => {
    const { choose, pass, says, shows, cards, node, view, button } = await openStory();
    await choose(network);
    await pass(failsAt - 50);
    await shows({ network: "running", cache: "waiting" });
    await pass(1000);
    await says("Ada's news, from the cache");
    await shows({ network: "failed", cache: "done", page: "done" });
    expect(await cards.getByRole("listitem").first().textContent()).toBe("Comet due tomorrow");
    await node("network").click();
    await view.getByRole("group", { name: "Details" }).getByText(error).first().waitFor();

    await button("Load again").click();
    await says("Loading…");
    await pass(failsAt + 1000);
    await says("Ada's news, from the cache");
  });
}
