import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { expect, test } from "vitest";

const run = ({ name }) => name;

const descriptionsOf = ({ paths }) => paths.map(({ description }) => description).sort();

function order(undo) {
  return createPlan()
    .task("reserve", { run, undo })
    .task("charge", { needs: "reserve", run, undo })
    .task("ship", { needs: "charge", run });
}

test("undos are walked in reverse, with their failures", () => {
  const exploration = explorePlan(order(run), { cancellation: false });
  const afterShip = descriptionsOf(exploration)
    .filter((it) => it.includes("ship failed"))
    .map((it) => it.split("ship failed, ")[1]);
  expect(afterShip).toEqual([
    "undo of charge done, undo of reserve done",
    "undo of charge done, undo of reserve failed",
    "undo of charge failed, undo of reserve done",
    "undo of charge failed, undo of reserve failed",
  ]);
  expect(exploration.findings).toEqual([]);
  const found = exploration.check(({ undoErrors }) => !undoErrors.charge);
  expect(found.steps.at(-1)).toMatchObject({ kind: "failed", task: "charge", undo: true });
});

test("a replay calls the real undos, with what an aborted body returned too", async () => {
  const undone = [];
  const plan = order(({ name, result }) => undone.push([name, result]));
  for (const path of explorePlan(plan).paths) {
    undone.length = 0;
    const { tasks } = await path.replay();
    const expected = ["charge", "reserve"].filter((name) => tasks[name].undo === "done");
    expect(undone, path.description).toEqual(expected.map((name) => [name, name]));
  }
});

test("a check finds a missing undo", () => {
  const isRefunded = ({ status, tasks }) =>
    status !== "failed" || tasks.charge.state !== "done" || !!tasks.charge.undo;
  expect(explorePlan(order(undefined)).check(isRefunded).description).toBe(
    "reserve done, charge done, ship failed",
  );
  expect(explorePlan(order(run)).check(isRefunded)).toBeUndefined();
});

test("a nested plan is undone once, whether it was done or aborted", async () => {
  let undos = 0;
  const inner = createPlan().task("a", { run, undo: () => undos++ });
  const plan = createPlan().task("inner", inner).task("last", { needs: "inner", run });
  const { paths } = explorePlan(plan, { failures: false });
  expect(descriptionsOf({ paths })).toEqual([
    "inner done, last done",
    "inner done, run cancelled, undo of inner done",
    "run cancelled",
  ]);
  await paths.find(({ description }) => description.includes("undo")).replay();
  await paths.find(({ description }) => description === "run cancelled").replay();
  expect(undos).toBe(1);
});

test("a deadline can pass in an attempt or in a backoff", async () => {
  const plan = createPlan().task("a", { deadline: 9, retry: { times: 1, delay: 5 }, run });
  const late = explorePlan(plan, { cancellation: false }).paths.filter(({ description }) =>
    description.includes("deadline"),
  );
  expect(descriptionsOf({ paths: late })).toEqual([
    "a failed, a missed its deadline",
    "a failed, a retried, a missed its deadline",
    "a missed its deadline",
  ]);
  for (const path of late) expect((await path.replay()).errors.a.code).toBe("timeout");
});
