import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { launchers } from "../calls/shop.js";
import { createHarness } from "../support/harness.js";

/** A publisher reads `region` only after its start is stored. It is restarted, and then updated. */
async function updateAfterRestart(launcher, change) {
  const { clock } = createHarness();
  const plan = createPlan({ live: true })
    .task("source", {
      out: { rows: "rows" },
      async run(context) {
        await clock.sleep(5, context.signal);
        context.publish("rows", context.input.region);
        await clock.sleep(100, context.signal);
      },
    })
    .task("first", { in: "rows", run: ({ get }) => get("rows") });
  const launch = launcher(clock);
  const before = await launch(plan, { input: { region: "north", theme: "dark" } });
  await clock.advance(10);
  before.pause();
  await clock.advance(1);
  const run = await launch(plan);
  run.update({ ...run.input, ...change });
  const state = run.task("first").state;
  run.resume();
  await clock.runAll();
  return { state, result: run.report().results.first };
}

describe.each(Object.entries(launchers))("what a publisher had read, through %s,", (_, way) => {
  test("takes its events back when it changes", async () => {
    expect((await updateAfterRestart(way, { region: "south" })).result).toBe("south");
  });

  test("is all that an update looks at", async () => {
    const ended = await updateAfterRestart(way, { theme: "light" });
    expect(ended).toEqual({ state: "done", result: "north" });
  });
});
