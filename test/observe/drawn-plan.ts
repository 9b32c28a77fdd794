import { createPlan } from "planchart";
import { createHarness } from "../support/harness.js";

export const definePlan = ({ takes, fails }) =>
  createPlan({ resources: { net: 2 }, topics: { clicks: { external: true } } })
    .task("cache", { optional: true, out: { result: "page", error: "miss" }, run: fails(1, "no") })
    .task("fetch", { after: "miss", out: "page", uses: { net: 1 }, run: takes(9) })
    .task("fonts", { lazy: true, run: takes(1) })
    .task("draw", { in: ["page", "fonts", "clicks"], run: takes(9) })
    .task("fan", ({ add }) => void add("child", { when: () => false, run() {} }))
    .task("show", { needs: ["draw", "fetch"], quorum: 1, run() {} })
    .task("end", { needs: "show", cleanup: true, run() {} });

export async function startMidway() {
  const harness = createHarness();
  const run = harness.start(definePlan(harness));
  await harness.clock.advance(2);
  return run;
}
