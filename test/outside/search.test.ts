import { expect, test } from "vitest";
import { judge } from "./judge/judge.js";
import { generate } from "./scenario/generate.js";
import type { Scenario } from "./scenario/scenario.js";
import { shrink } from "./scenario/shrink.js";
import { search, seedsFrom } from "./search.js";

const SEEDS = 300;

test("no seed has a finding", async () => {
  const found = await search(seedsFrom(1, SEEDS));
  const replays = [...found].map(
    ([kind, [seed]]) => `npm run search -- --seed ${seed} --kind ${kind}`,
  );
  expect(replays).toEqual([]);
});

test.each([124_507, 126_415, 131_045, 178_185, 249_938])(
  "the rare case of seed %i has no finding",
  async (seed) => {
    expect((await judge(generate(seed))).findings).toEqual([]);
  },
);

test("an update that overtakes the call of a rerun leaves no charge behind", async () => {
  const { findings } = await judge({
    plan: { tasks: [{ name: "t1", ms: 1, uses: "host", undo: {} }] },
    commands: [
      { wait: 2, do: "rerun", task: "t1" },
      { wait: 0, do: "update", field: "a", value: 1 },
      { wait: 3, do: "cancel" },
    ],
    live: true,
    store: { ms: 1 },
  });
  expect(findings).toEqual([]);
});

test("a scenario that is replayed from its text goes the same way", async () => {
  for (const seed of seedsFrom(1, 25)) {
    const first = await judge(generate(seed));
    const second = await judge(JSON.parse(JSON.stringify(generate(seed))));
    expect(second.timeline).toEqual(first.timeline);
  }
});

test("shrinking leaves only what the finding needs", async () => {
  const inner = { tasks: [{ name: "t3", ms: 40, retry: 2, undo: { ms: 5 } }] };
  const scenario: Scenario = {
    plan: { tasks: [{ name: "t1" }, { name: "n2", needs: ["t1"], plan: inner }], concurrency: 2 },
    commands: [{ do: "pause" }, { do: "resume", wait: 5 }],
    ending: "cancel",
    live: true,
  };
  const refunds = async (it: Scenario) =>
    (await judge(it)).timeline.some((line) => /t3.* is refunded/.test(line));
  expect(await shrink(scenario, refunds)).toEqual({
    plan: { tasks: [{ name: "t3", undo: {} }] },
    commands: [],
    ending: "cancel",
    live: true,
  });
});
