import { taskMachine } from "planchart/machines";
import { expect, onTestFinished, test } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";
import { read, whole } from "./recorder.js";

describeInBrowser("createBrowserInspector", ({ open }) => {
  test.each(["iframe", "window"])("a receiver gets runs, early and live: %s", async (where) => {
    const server = await serveScript("test/observe/inspected-page.ts");
    onTestFinished(server.close);
    const page = await open(server.url);
    const [receiver] = await Promise.all([
      page.waitForEvent(where === "window" ? "popup" : "framenavigated"),
      page.evaluate((it) => openInspector(it), where),
    ]);
    await receiver.waitForURL("**/receiver");
    const waitForEnd = (tasks) =>
      receiver.waitForFunction(
        (count) =>
          received.some(
            ({ type, snapshot }) =>
              type === "@xstate.snapshot" && snapshot.output && snapshot.context.tasks === count,
          ),
        tasks,
      );

    await page.evaluate(() => runMany());
    await receiver.evaluate(() => connect());
    await waitForEnd(300);
    expect(await page.evaluate(() => runAwkward())).toBe(true);
    await waitForEnd(6);

    const { tree, chart, last } = read(
      JSON.parse(await receiver.evaluate(() => JSON.stringify(received))),
    );
    expect(tree.filter(([parent]) => parent === "many")).toHaveLength(300);
    expect(chart("t299")).toEqual(whole(taskMachine));
    expect(last("t0").value).toBe("done");
    expect(["big", "circle", "node", "buffer"].map((it) => last(it).context.result)).toEqual([
      "1180591620717411303424n",
      { self: "[Circular]" },
      "[DOM main#root]",
      "[Uint8Array, 10000000 bytes]",
    ]);
    expect(last("bad").context.error).toMatchObject({ name: "RangeError", message: "too far" });
  });
});
