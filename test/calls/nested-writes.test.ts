import { createPlan } from "planchart";
import { expect, test } from "vitest";
import { setUp } from "../persist/opened-harness.js";
import { nest } from "./shop.js";

/** The bytes that a store is given as ten tasks of a nested plan end, beside so many that have ended. */
async function bytesForTenSteps(size, depth, undo) {
  const { open, store, clock, takes } = setUp();
  const tasks = {};
  for (const at of Array(size).keys()) tasks[`done ${at}`] = { run: () => "x".repeat(100), undo };
  for (const at of Array(12).keys())
    tasks[`step ${at}`] = { needs: at ? `step ${at - 1}` : [], run: takes(10), undo };
  const run = await open(nest(createPlan({ tasks }), depth));
  await clock.advance(15);
  const records = [];
  store.beforeAppend = (record) => records.push(record);
  await clock.advance(100);
  const bytes = Buffer.byteLength(records.join(""));
  await run.release();
  return bytes;
}

test.each([
  [1, undefined],
  [1, () => {}],
  [2, () => {}],
])(
  "the writes for a plan at depth %i follow what changed, and not its size (undo: %s)",
  async (depth, undo) => {
    const small = await bytesForTenSteps(2, depth, undo);
    expect(small).toBeGreaterThan(1000);
    expect(await bytesForTenSteps(200, depth, undo)).toBeLessThan(small * 1.1);
  },
);

test("a nested plan that is done and has nothing to undo leaves only its results in a save", async () => {
  const run = nest(
    createPlan()
      .task("a", () => 1)
      .task("b", { needs: "a", run: () => 2 }),
  ).start();
  await run.done;
  expect(JSON.stringify(run.save())).not.toContain('"name":"a"');
});
