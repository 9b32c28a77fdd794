import { createPlan } from "planchart";
import { expect, test } from "vitest";
import { launchers } from "../calls/shop.js";
import { createHarness } from "../support/harness.js";

test.each(Object.entries(launchers))(
  "an answer that came before its task began is in time, through %s",
  async (_, launcher) => {
    const { clock, takes, finish } = createHarness();
    const plan = createPlan({ topics: { approved: { external: true } } })
      .task("charge", takes(10))
      .task("approval", {
        needs: "charge",
        in: "approved",
        deadline: 2000,
        run: takes(5, ({ get }) => get("approved")),
      });
    const launch = launcher(clock);
    (await launch(plan)).publish("approved", true);
    await clock.advance(12);
    const late = { ...clock, now: () => clock.now() + 5000 };
    const run = await launch(plan, { clock: late });
    expect((await finish(run)).results.approval).toBe(true);
  },
);
