import { createPool } from "planchart";
import { POOLS } from "./pool-scripts.js";

/** Real pools, beside an account of their use that the bodies keep. Each excess goes to `faults`. */
export function createCheckedPools(clock) {
  const pools = Object.fromEntries(
    Object.entries(POOLS).map(([it, given]) => [it, createPool(given)]),
  );
  const limits = Object.fromEntries(Object.entries(POOLS).map(([it, { limit }]) => [it, limit]));
  const faults = [];
  const holds = [];
  let taken = [];

  function take(name, use, owner) {
    const { key, amount = use } = use;
    const { per } = POOLS[name];
    const entry = { name, key, amount, owner, until: per ? clock.now() + per : Infinity };
    taken.push(entry);
    const isCurrent = (it) => it.name === name && it.until > clock.now();
    const counted = taken.filter((it) => isCurrent(it) && it.key === key);
    const used = counted.reduce((sum, it) => sum + it.amount, 0);
    if (used > limits[name]) faults.push(`${used} of ${name} are in use, over ${limits[name]}`);
    if (holds.some((it) => isCurrent(it) && (it.key ?? key) === key)) {
      faults.push(`${name} was granted during a hold`);
    }
    return entry;
  }

  const release = (test) => {
    taken = taken.filter((it) => it.until < Infinity || !test(it));
  };

  return {
    pools,
    faults,
    /** Counts what a body uses until `perform` has ended, or its owner is released. */
    async use(uses, owner, perform) {
      const entries = Object.entries(uses).map(([name, use]) => take(name, use, owner));
      try {
        return await perform();
      } finally {
        release((it) => entries.includes(it));
      }
    },
    releaseOwner: (owner) => release((it) => it.owner === owner),
    setLimit(name, limit) {
      limits[name] = limit;
      pools[name].setLimit(limit);
    },
    hold(name, ms, given) {
      const key = POOLS[name].keyed ? given : undefined;
      holds.push({ name, key, until: clock.now() + ms });
      pools[name].hold(ms, key);
    },
  };
}
