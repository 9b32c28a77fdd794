import { cpSync, readdirSync, readFileSync } from "node:fs";
import { openRun, parse } from "planchart/persist";
import { fileStore } from "planchart/persist/node";
import { expect, test } from "vitest";
import { createHarness, taskOutcomes } from "../support/harness.js";
import { resumedPlans } from "./resumed-plans.js";
import { temporaryFolder } from "./temporary-folder.js";

// Users hold saves and stores like these. If one no longer opens, mend the code and leave the file.

const FOLDER = "test/fixtures/saves-2";

/** For each run, its status when it is resumed, the calls that follow, and a check of the last report. */
const expected = {
  undoing: [
    "stopping",
    ["reserve+50"],
    ({ status, tasks, errors }) => {
      expect([status, tasks.charge.undo, tasks.reserve.undo]).toEqual(["failed", "done", "done"]);
      expect(errors.ship).toMatchObject({ name: "RangeError", message: "no van" });
    },
  ],
  paused: [
    "paused",
    ["send+50", "slow+50", "tell+300"],
    (report) => {
      expect(report.results).toEqual({ send: [{ sent: 3 }, 2, { id: 7 }], tell: "hello" });
      expect(report.errors).toMatchObject({ broken: "no", slow: { code: "timeout" } });
      expect([report.tasks.slow.endedAt, taskOutcomes(report).blocked]).toEqual([
        200,
        "dependency-failed",
      ]);
    },
  ],
  compacted: ["running", ["count+50"], ({ results }) => expect(results.count).toBe(40)],
};

async function finish(name, start) {
  const harness = createHarness();
  await harness.clock.advance(50);
  const run = await start(resumedPlans[name](harness), harness.clock);
  const [status, starts, check] = expected[name];
  expect(run.status).toBe(status);
  run.resume();
  do {
    // Time stands still while a real file is written.
    for (const _ of "twice") await run.stored?.();
    await harness.clock.advance(10);
  } while (/running|stopping/.test(run.status));
  check(await run.done);
  expect(harness.log.filter((entry) => entry.includes("+")).sort()).toEqual(starts);
}

const saves = ["paused", "undoing"].flatMap((name) =>
  ["json", "txt"].map((type) => [`2-${name}.${type}`, name]),
);

test.each(saves)("%s is resumed, and its run finishes", (file, name) => {
  const text = readFileSync(`${FOLDER}/${file}`, "utf8");
  const resume = file.endsWith(".json") ? JSON.parse(text) : parse(text);
  return finish(name, (plan, clock) => plan.start({ resume, clock }));
});

test.each(Object.keys(expected))("the stored run %s opens, and finishes", (key) => {
  const folder = temporaryFolder();
  cpSync(`${FOLDER}/store`, folder, { recursive: true });
  return finish(key, (plan, clock) => openRun(plan, { store: fileStore(folder), key, clock }));
});

test("no fixture goes unopened", async () => {
  expect(readdirSync(FOLDER).sort()).toEqual([...saves.map(([file]) => file), "store"]);
  expect(await fileStore(`${FOLDER}/store`).keys()).toEqual(Object.keys(expected).sort());
});
