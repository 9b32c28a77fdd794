import { createPlan, createPool } from "planchart";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { nest } from "../calls/shop.js";
import { createHarness, thrownBy } from "../support/harness.js";

describe("a keyed pool", () => {
  function setUp() {
    const harness = createHarness();
    const host = createPool({ limit: 2, keyed: true });
    const start = (...names) => {
      const run = harness.start(createPlan({ open: true, resources: { host } }));
      for (const name of names)
        run.add(name, { uses: { host: { key: name[0] } }, run: harness.takes(10) });
      return run;
    };
    return { ...harness, host, start };
  }

  test("gives one key a limit of its own, which outlasts a change of the others'", async () => {
    const { host, start, clock, starts } = setUp();
    host.setLimit(1, "a");
    host.setLimit(3);
    const run = start("a1", "a2", "b1", "b2", "b3");
    await clock.advance(1);
    expect([starts.toSorted(), host.limit]).toEqual([["a1", "b1", "b2", "b3"], 3]);
    expect(run.explain("a2").text).toContain("0 of 1 free");
    host.setLimit(2, "a");
    await clock.advance(1);
    expect(starts.at(-1)).toBe("a2");
  });

  test("counts the tasks that wait for it, over all runs and keys", async () => {
    const { host, start, clock } = setUp();
    start("a1", "a2", "a3", "a4", "a5");
    const other = start("b1", "b2", "b3", "b4");
    const counts = [];
    for (const step of [() => {}, () => other.cancel(), () => clock.advance(10), clock.runAll]) {
      await step();
      await clock.advance(1);
      counts.push(host.waiting);
    }
    expect(counts).toEqual([5, 3, 1, 0]);
  });

  test("is the only kind that takes a key", () => {
    expect(thrownBy(() => createPool({ limit: 1 }).setLimit(1, "a")).message).toContain("`keyed`");
    expect(thrownBy(() => setUp().host.setLimit(1, 7)).message).toContain("a string");
  });
});

test.each([
  [100, {}, 75],
  [-5, {}, 0],
  [{ atLeast: 100 }, {}, 125],
  [{ atLeast: -5 }, {}, 0],
  [{ atLeast: 100 }, { maxDelay: 110 }, 110],
  [{ atLeast: 100 }, { maxDelay: 50 }, 100],
])("a computed delay of %j with jitter and %j waits %i ms", async (answer, fields, ms) => {
  const random = vi.spyOn(Math, "random").mockReturnValue(0.5);
  onTestFinished(() => random.mockRestore());
  const { run, fails, log } = createHarness();
  const retry = { times: 1, jitter: 0.5, delay: () => answer, ...fields };
  await run(createPlan().task("a", { retry, run: fails(0, new Error("429")) }));
  expect(log[2]).toBe(`a+${ms}`);
});

test.each([0, 1])("`wakeAt` tells of a pool's rate and of its hold, at depth %i", async (depth) => {
  const { start, clock } = createHarness();
  const api = createPool({ limit: 1, per: 1000 });
  const call = { uses: { api: 1 }, run() {} };
  const tasks = { a: call, b: call, c: call };
  const run = start(nest(createPlan({ resources: { api }, tasks }), depth));
  const times = [];
  for (const step of [() => {}, () => api.hold(1500), () => {}, () => {}]) {
    step();
    await clock.advance(times.length === 0 ? 10 : times.at(-1) - clock.now());
    times.push(run.wakeAt);
  }
  expect(times).toEqual([1000, 1510, 2510, undefined]);
});
