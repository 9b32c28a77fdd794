import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

test("200,000 tasks through an open plan with keep: 0 leave the heap level", async () => {
  const program = `
    import { createPlan } from "../src/index.ts";
    import { feedQueue } from "../test/support/long-queue.ts";
    console.log(JSON.stringify(await feedQueue(createPlan, 200_000, 0)));`;
  const flags = ["--expose-gc", "--import", "tsx", "--input-type=module", "--eval", program];
  const { tenths, calls, status } = JSON.parse(
    (await promisify(execFile)(process.execPath, flags)).stdout,
  );
  expect([calls, status]).toEqual([200_000, "done"]);
  // One pointer kept for each of the last 160,000 tasks would be more than this.
  expect(tenths[9].heap - tenths[1].heap).toBeLessThan(1_000_000);
});
