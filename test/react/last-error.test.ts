import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("useTask", ({ inPage }) => {
  test("has the error of the latest failed call, until a call succeeds", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, until, useTask }) => {
      const { body, end, fail } = createBodies();
      const run = createPlan().task("a", { retry: 1, run: body }).start();
      const { now } = await mountHook(() => useTask(run, "a"));
      const steps = [];
      async function note(isReached) {
        await until(() => isReached(now()));
        steps.push(`${now().state}: ${now().lastError?.message}`);
      }
      await note(({ state }) => state === "running");
      await fail("a", new Error("503"));
      await note(({ attempts }) => attempts === 2);
      await end("a", 1);
      await note(({ state }) => state === "done");
      return steps;
    });
    expect(seen).toEqual(["running: undefined", "running: 503", "done: undefined"]);
  });
});
