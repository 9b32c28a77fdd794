import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { vi } from "vitest";
import { createHarness } from "../support/harness.js";
import { createMemoryStore } from "./memory-store.js";

/** A harness whose runs are opened under the key `k` of a store in memory. */
export function setUp({ writeTime = 0 } = {}) {
  const harness = createHarness();
  const { clock } = harness;
  const store = createMemoryStore();
  const onError = vi.fn();
  if (writeTime > 0) store.beforeAppend = () => clock.sleep(writeTime);
  return {
    ...harness,
    store,
    onError,
    records: () => store.logs.get("k"),
    open: (plan, options = {}) => openRun(plan, { store, key: "k", clock, onError, ...options }),
  };
}

/** Tasks of 10 ms, each of which needs the one before. */
export const chainOf = ({ takes }, ...names) =>
  names.reduce(
    (plan, name, at) => plan.task(name, { needs: names.slice(0, at).slice(-1), run: takes(10) }),
    createPlan(),
  );
