import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { createPlan } from "planchart";
import { expect, onTestFinished, test, vi } from "vitest";
import { changedEntries } from "../../machines/plan/saving/entries.js";
import { prepare, RunJournal } from "../../src/internal.js";
import { runScript } from "../random/run-script.js";
import { scripts } from "../random/scripts.js";
import { settings, TIMEOUT } from "../random/settings.js";

const textsOf = (entries) => [...entries].map((entry) => JSON.stringify(entry)).sort();

/** Starts a run behind a journal, and after each take compares the sum of all takes with the whole run. */
function startCompared(plan, options, differences) {
  const { run, start } = prepare(plan, options);
  const sum = new Map();
  function take() {
    const { entries, acknowledge } = journal.take();
    for (const [key, entry] of entries) {
      if (entry === undefined) sum.delete(key);
      else sum.set(key, { ...entry, inputReads: undefined });
    }
    const { context, value } = run.actor.getSnapshot();
    const whole = changedEntries(undefined, { ...context, paused: value === "paused" }, {});
    const [added, all] = [sum, new Map(whole)].map(textsOf);
    if (!isDeepStrictEqual(added, all)) differences.push([added, all]);
    void Promise.resolve().then(acknowledge);
  }
  const journal = new RunJournal(run, { check() {}, onChange: take, maxUnstored: 2 });
  return start();
}

test(
  "the changes of a random run add up to the run, and waiting for them breaks no promise",
  async () => {
    const differences = [];
    const spy = vi.spyOn(Object.getPrototypeOf(createPlan()), "start");
    onTestFinished(() => spy.mockRestore());
    spy.mockImplementation(function (options) {
      return startCompared(this, options, differences);
    });
    const property = fc.asyncProperty(scripts, async (script) => {
      const { run, faults } = await runScript(script);
      for (const [added, all] of differences.splice(0)) expect(added).toEqual(all);
      expect(faults).toEqual([]);
      expect(run.status).toMatch(/done|failed|cancelled/);
    });
    await fc.assert(property, settings(100));
  },
  TIMEOUT,
);
