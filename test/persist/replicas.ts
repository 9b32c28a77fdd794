import { createPlan, PlanError } from "planchart";
import { openRun, readRun } from "planchart/persist";
import { vi } from "vitest";
import { createHarness } from "../support/harness.js";

/**
 * A harness whose runs are opened under one key of a store in memory. `crash()` frees the key, and
 * stops the owner's writes from arriving. `loseKey()` tells the owner so, too.
 */
export function setUpReplicas() {
  const harness = createHarness();
  const { clock } = harness;
  const records = [];
  const onError = vi.fn();
  let owner;
  let waiters = [];

  function free() {
    owner = undefined;
    for (const wake of waiters) wake();
    waiters = [];
  }

  const store = {
    read: async (key) => (key === "k" ? [...records] : []),
    async open(_key, { wait, signal }) {
      while (owner) {
        if (!wait) return undefined;
        await new Promise((resolve, reject) => {
          waiters.push(resolve);
          signal?.addEventListener("abort", () => reject(signal.reason));
        });
      }
      const me = new AbortController();
      owner = me;
      async function write(change) {
        me.signal.throwIfAborted();
        if (owner === me) change();
        else await new Promise(() => {});
      }
      return {
        read: () => [...records],
        append: (record) => write(() => records.push(record)),
        replace: (others) => write(() => records.splice(0, Infinity, ...others)),
        close: async () => owner === me && free(),
        lost: me.signal,
      };
    },
  };

  const open = (plan, options = {}) =>
    openRun(plan, { store, key: "k", clock, onError, ...options });
  return {
    ...harness,
    harness,
    store,
    records,
    onError,
    open,
    read: (plan, options = {}) => readRun(plan, { store, key: "k", clock, ...options }),
    /** Opens the run, lets it settle, and releases it. */
    async park(plan, options = {}) {
      const run = await open(plan, options);
      await clock.advance(0);
      await run.settled();
      await run.release();
      return run;
    },
    crash: free,
    loseKey() {
      owner.abort(new PlanError("locked", "The key is lost."));
      free();
    },
  };
}

/** A plan with the external topic `approved`. */
export const withApproval = () =>
  createPlan({ id: "order", topics: { approved: { external: true } } });

/** A plan whose only task, `inner`, is the given plan. */
export const wrap = (inner) => createPlan({ id: "outer" }).task("inner", inner);

export const never = () => new Promise(() => {});
