import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { expect, test } from "vitest";
import { taskOutcomes } from "../support/harness.js";

const run = ({ name }) => name;

/** The faulty plan has this shortest counterexample, which really happens. The mended one has none. */
async function expectFound(planWith, mend, invariant, description) {
  const found = explorePlan(planWith({})).check(invariant);
  expect(found.description).toBe(description);
  expect(invariant(await found.replay())).toBe(false);
  const mended = explorePlan(planWith(mend));
  expect([mended.check(invariant), mended.findings]).toEqual([undefined, []]);
}

test("a charge with no needs on its validation", () =>
  expectFound(
    (mend) =>
      createPlan()
        .task("cart", run)
        .task("validate", { needs: "cart", run })
        .task("charge", { needs: "cart", run, ...mend })
        .task("receipt", { needs: ["validate", "charge"], run }),
    { needs: "validate" },
    ({ tasks }) => !(tasks.charge.state === "done" && tasks.validate.state === "failed"),
    "cart done, charge done, validate failed",
  ));

test("a clean-up without cleanup", () =>
  expectFound(
    (mend) =>
      createPlan()
        .task("lock", run)
        .task("migrate", { needs: "lock", run })
        .task("unlock", { needs: "lock", after: "migrate", run, ...mend }),
    { cleanup: true },
    ({ status, tasks }) =>
      /running|stopping/.test(status) || tasks.lock.state !== "done" || tasks.unlock.attempts > 0,
    "lock done, migrate failed",
  ));

test("two writers with no shared resource", () =>
  expectFound(
    (mend) =>
      createPlan({ resources: { file: 1 } })
        .task("prices", run)
        .task("stock", run)
        .task("writePrices", { needs: "prices", run, ...mend })
        .task("writeStock", { needs: "stock", run, ...mend }),
    { uses: { file: 1 } },
    ({ tasks }) => !(tasks.writePrices.state === "running" && tasks.writeStock.state === "running"),
    "prices done, stock done",
  ));

test("a reader holding its publisher's resource, in only one order", async () => {
  const planWith = (mend) =>
    createPlan({ resources: { db: 1 } })
      .task("login", run)
      .task("config", run)
      .task("totals", { needs: "config", uses: { db: 1 }, run })
      .task("report", {
        needs: "login",
        uses: { db: 1 },
        in: "totals",
        run: ({ get }) => get("totals"),
        ...mend,
      });
  const { findings } = explorePlan(planWith({}));
  expect(findings).toMatchObject([
    { kind: "deadlock", chain: ["report", "totals", "db", "report"] },
  ]);
  expect(findings[0].description).toBe(
    'After login done, report reads totals: Deadlock: "report" reads "totals", which needs the resource "db", which is held by "report".',
  );
  expect(taskOutcomes(await findings[0].path.replay())).toMatchObject({
    report: "running",
    totals: "waiting",
  });
  expect(explorePlan(planWith({ after: "totals" })).findings).toEqual([]);
});
