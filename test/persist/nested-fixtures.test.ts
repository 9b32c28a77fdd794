import { cpSync, readdirSync, readFileSync } from "node:fs";
import { createPlan } from "planchart";
import { openRun, parse } from "planchart/persist";
import { fileStore } from "planchart/persist/node";
import { createVirtualClock } from "planchart/testing";
import { describe, expect, test } from "vitest";
import { catchWarnings } from "../calls/shop.js";
import { createMemoryStore } from "./memory-store.js";
import { nestedPlans, stepOn } from "./nested-plans.js";
import { temporaryFolder } from "./temporary-folder.js";

// Users hold saves and stores like these. If one no longer opens, mend the code and leave the file.

const FOLDER = "test/fixtures/saves-3";
const UNDO_RESERVE = "undo reserve: reserve result";
const UNDO_BOTH = ["undo charge: charge result", UNDO_RESERVE];

/** By version and run: the calls that follow if it is cancelled 15 ms later, and how it ends. */
const expected = {
  // Version 0.2 kept a nested run only as it began to undo, and only a task's latest work.
  "0.2": {
    "at-work": [["reserve", "charge", "undo charge: undefined", UNDO_RESERVE], "cancelled"],
    done: [["ship", ...UNDO_BOTH], "cancelled"],
    "undoing-inside": [UNDO_BOTH, "cancelled"],
    "undoing-outside": [UNDO_BOTH, "failed"],
    deep: [["reserve", "charge", "undo charge: undefined", UNDO_RESERVE], "cancelled"],
    pieces: [["undo book: 2"], "cancelled"],
  },
  "0.3": {
    "at-work": [["charge", "undo charge: undefined", UNDO_RESERVE], "cancelled"],
    done: [["ship", ...UNDO_BOTH], "cancelled"],
    "undoing-inside": [[UNDO_RESERVE], "cancelled"],
    "undoing-outside": [[UNDO_RESERVE], "failed"],
    deep: [["charge", "undo charge: undefined", UNDO_RESERVE], "cancelled"],
    pieces: [["undo book: 2", "undo book: 1"], "cancelled"],
  },
};

/** The records of a fixture's store, in memory, so that no write takes real time. */
async function copyOfStore(folder, key) {
  const copy = temporaryFolder();
  cpSync(`${folder}/store`, copy, { recursive: true });
  const log = await fileStore(copy).open(key, { wait: false });
  const records = [];
  for await (const record of await log.read()) records.push(record);
  await log.close();
  return createMemoryStore(new Map([[key, records]]));
}

describe.each(Object.keys(expected))("of version %s", (version) => {
  const folder = `${FOLDER}/${version}`;
  const read = (file) => readFileSync(`${folder}/${file}`, "utf8");
  const ways = {
    JSON: (plan, key, clock) => plan.start({ clock, resume: JSON.parse(read(`${key}.json`)) }),
    text: (plan, key, clock) => plan.start({ clock, resume: parse(read(`${key}.txt`)) }),
    store: async (plan, key, clock) =>
      openRun(plan, { store: await copyOfStore(folder, key), key, clock }),
  };
  const keys = Object.keys(expected[version]);

  describe.each(keys)("the run %s", (key) => {
    test.each(Object.keys(ways))("opens from its %s, and all its work is undone", async (way) => {
      const [clock, log, warnings] = [createVirtualClock(), [], catchWarnings()];
      await clock.advance(50);
      const run = await ways[way](nestedPlans(createPlan, stepOn(clock, log))[key], key, clock);
      await clock.advance(15);
      run.cancel();
      await clock.runAll();
      const { status, undoErrors } = await run.done;
      expect([log, status, undoErrors]).toEqual([...expected[version][key], {}]);
      const lacksState = version === "0.2" && !["undoing-inside", "pieces"].includes(key);
      expect(warnings.length > 0).toBe(lacksState);
    });
  });

  test("no fixture goes unopened", async () => {
    const files = keys.flatMap((key) => [`${key}.json`, `${key}.txt`]);
    expect(readdirSync(folder).sort()).toEqual([...files, "store"].sort());
    expect(await fileStore(`${folder}/store`).keys()).toEqual([...keys].sort());
  });
});

test("only the runs that version 0.2 would misread have format 3", () => {
  const formatOf = (key) =>
    JSON.parse(readFileSync(`${FOLDER}/0.3/${key}.json`, "utf8")).state.format;
  const newer = Object.keys(expected["0.3"]).filter((key) => formatOf(key) === 3);
  expect(newer).toEqual(["undoing-inside", "undoing-outside", "pieces"]);
});
