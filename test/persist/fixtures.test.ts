import { readdirSync, readFileSync } from "node:fs";
import { openRun, parse } from "planchart/persist";
import { expect, test } from "vitest";
import { createActor } from "xstate";
import { createHarness } from "../support/harness.js";
import { createMemoryStore } from "./memory-store.js";
import { parentMachine, plans, richValue } from "./saved-plans.js";

// Users hold saves like these. If one no longer opens, mend the code and leave the file.

const FOLDER = "test/fixtures/saves";

const chainResults = {
  user: { id: 7 },
  nothing: undefined,
  greet: [{ id: 7 }, { user: { id: 7 } }],
};

/** For each save, the bodies that start and when, and a check of the last report. */
const expected = {
  done: [["greet+50"], ({ results }) => expect(results).toStrictEqual(chainResults)],
  parent: [["greet+50"], ({ results }) => expect(results).toStrictEqual(chainResults)],
  "handled-failure": [
    ["fetch+50"],
    ({ results, errors }) => {
      expect(results).toEqual({ fetch: "timeout" });
      expect(errors.cache).toBeInstanceOf(Error);
      expect(errors).toMatchObject({ cache: { name: "PlanError", code: "timeout" }, extra: "no" });
    },
  ],
  backoff: [["flaky+210"], ({ results }) => expect(results).toEqual({ flaky: 2 })],
  topics: [
    ["slow+50"],
    ({ results }) => expect(results.reader.map(String)).toEqual(["fast,slow", "2,3"]),
  ],
  "rate-window": [
    ["second+300"],
    ({ tasks }) => expect(tasks.first).toMatchObject({ attempts: 1, startedAt: 0, endedAt: 10 }),
  ],
  added: [
    ["job+50", "part 90+50"],
    ({ results }) => expect(results).toMatchObject({ fan: ["part 10", "part 90"], job: "job" }),
  ],
  forgotten: [["last+50"], ({ results }) => expect(results).toEqual({ last: "last" })],
  rich: [
    ["last+50"],
    ({ results }) => {
      const value = new Map(Object.entries(results)).get("__proto__");
      expect(value).toStrictEqual(richValue());
      expect(value.self).toBe(value);
      expect(value.error.errors[0].owner).toBe(value.error);
      expect(value.error.stack).toBe("AggregateError: outer\n    at work (app.js:1:1)");
    },
  ],
};

const files = Object.keys(expected).flatMap((name) =>
  (name === "rich" ? ["txt"] : ["json", "txt"]).map((type) => [`1-${name}.${type}`, name]),
);

async function finishParent(harness, snapshot) {
  const parent = createActor(parentMachine(harness), { snapshot, clock: harness.clock }).start();
  await harness.clock.runAll();
  expect(parent.getSnapshot()).toMatchObject({ value: "over", context: { order: { id: 7 } } });
  return parent.getSnapshot().context.report;
}

test.each(files)("%s opens, and its run finishes", async (file, name) => {
  const text = readFileSync(`${FOLDER}/${file}`, "utf8");
  const restore = file.endsWith(".json") ? JSON.parse(text) : parse(text);
  const harness = createHarness();
  await harness.clock.advance(50);
  const report = await (name === "parent"
    ? finishParent(harness, restore)
    : harness.run(plans[name](harness), { restore }));

  const [starts, check] = expected[name];
  expect([report.status, harness.log.filter((entry) => entry.includes("+"))]).toEqual([
    "done",
    starts,
  ]);
  check(report);
});

test.each(Object.keys(plans))("1-%s.txt is taken over by `openRun`, for good", async (name) => {
  const resume = parse(readFileSync(`${FOLDER}/1-${name}.txt`, "utf8"));
  const harness = createHarness();
  await harness.clock.advance(50);
  const options = { store: createMemoryStore(), key: name, clock: harness.clock };
  const open = (more) => openRun(plans[name](harness), { ...options, ...more });
  await (await open({ resume })).release();
  const report = await harness.finish(await open({}));
  const [starts, check] = expected[name];
  check(report);
  check(await harness.finish(await open({ resume })));
  expect(harness.log.filter((entry) => entry.includes("+"))).toEqual(starts);
});

test("no fixture goes unopened", () => {
  expect(readdirSync(FOLDER).sort()).toEqual(files.map(([file]) => file).sort());
});
