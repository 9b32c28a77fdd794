import * as core from "planchart";
import { fuzzPlan } from "planchart/testing";
import { describe, expect, test } from "vitest";
import { plantedFaults } from "./planted/index.js";

// The benchmark does the same with twenty seeds, and with 200 runs of each twin.
describe.each(Object.entries(plantedFaults(core)))("%s", (_, { setup, options }) => {
  const search = (mended, more) => fuzzPlan((io) => setup(io, mended), { ...options, ...more });

  test.each([1, 2])("is found with seed %d, is shrunk, and replays", async (seed) => {
    const found = await search(false, { seed, runs: 200 }).catch((error) => error);
    expect(found.name).toBe("FuzzError");
    expect(found.steps.filter((step) => step.heldBack).length).toBeLessThanOrEqual(3);
    const { steps, replay, report } = found;
    await expect(search(false, { replay })).rejects.toMatchObject({
      steps,
      replay,
      runs: 1,
      report,
    });
  });

  test("is not found in its mended twin", async () => {
    expect(await search(true, { runs: 40 })).toEqual({ runs: 40 });
  });
});
