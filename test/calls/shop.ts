import { createPlan } from "planchart";
import { openRun, parse, stringify } from "planchart/persist";
import { onTestFinished, vi } from "vitest";
import { createMemoryStore } from "../persist/memory-store.js";
import { createHarness } from "../support/harness.js";

/** A harness whose steps take 10 ms, and log "a" as they are called and "undo a" as they are undone. */
export function createShop() {
  const harness = createHarness();
  const { clock } = harness;
  const work: string[] = [];
  const step = ({ ms = 10, undoMs = 10, ...fields } = {}) => ({
    async run({ name, signal }) {
      work.push(name);
      await clock.sleep(ms, signal);
      return `${name} result`;
    },
    async undo({ name, signal }) {
      work.push(`undo ${name}`);
      await clock.sleep(undoMs, signal);
    },
    ...fields,
  });
  /** Steps of which each needs the one before. */
  const chain = (names, fields = {}, options = {}) =>
    names.reduce(
      (plan, name, at) => plan.task(name, step({ needs: names.slice(0, at).slice(-1), ...fields })),
      createPlan(options),
    );
  return { ...harness, work, step, chain };
}

export const fail = () => Promise.reject(new Error("no van"));

/** A plan whose only task, "order", has this plan as its body, at the given depth. */
export const nest = (plan, depth = 1) =>
  depth === 0 ? plan : createPlan().task("order", nest(plan, depth - 1));

/** Each way to carry a save to another process. */
export const carriers = {
  JSON: (save) => JSON.parse(JSON.stringify(save)),
  structuredClone: (save) => structuredClone(save),
  stringify: (save) => parse(stringify(save)),
};

const throughSave = (carry) => (clock) => {
  let run;
  return async (plan, options = {}) => {
    const resume = run && carry(run.save());
    run?.actor.stop();
    run = plan.start({ clock, resume, ...options });
    return run;
  };
};

const throughStore = (crashes) => (clock) => {
  let [store, run] = [createMemoryStore(), undefined];
  return async (plan, options = {}) => {
    // After a crash, the next process has what was stored until then, and none of what follows.
    if (crashes) store = createMemoryStore(structuredClone(store.logs));
    await run?.release();
    run = await openRun(plan, { store, key: "k", clock, ...options });
    return run;
  };
};

/** Each way to go on with a run. Each gives a `launch(plan, options)` that ends the run before it. */
export const launchers = {
  "a save as JSON": throughSave(carriers.JSON),
  "a cloned save": throughSave(carriers.structuredClone),
  "a save as text": throughSave(carriers.stringify),
  "a store, after a release": throughStore(false),
  "a store, after a crash": throughStore(true),
};

/** The warnings of this test. */
export function catchWarnings() {
  const warnings: string[] = [];
  const spy = vi.spyOn(console, "warn").mockImplementation((text) => void warnings.push(text));
  onTestFinished(() => spy.mockRestore());
  return warnings;
}
