import fc from "fast-check";
import { sometimes } from "./scripts.js";

/** The options of the pools that all the runs of a script share. */
export const POOLS = {
  db: { limit: 3 },
  disk: { limit: 2 },
  host: { limit: 2, keyed: true },
  api: { limit: 2, per: 6 },
  quota: { limit: 2, per: 5, keyed: true },
};

const index = fc.nat(5);
const ms = fc.nat(5);
const amount = fc.integer({ min: 1, max: 2 });
const key = fc.constantFrom("x", "y");
const keyed = fc.record({ key, amount, isComputed: fc.boolean() });

export const uses = fc.record(
  { db: fc.integer({ min: 1, max: 3 }), disk: amount, host: keyed, api: amount, quota: keyed },
  { requiredKeys: [] },
);

const task = fc.record({
  uses,
  usesOwn: fc.boolean(),
  needs: sometimes(index, 3),
  reads: sometimes(index, 5),
  nestedUses: sometimes(uses, 8),
  priority: sometimes(fc.integer({ min: -1, max: 1 })),
  retry: sometimes(fc.record({ times: fc.nat(2), delay: ms })),
  timeout: sometimes(fc.integer({ min: 1, max: 5 }), 8),
  failures: sometimes(fc.nat(2)),
  ms,
  ignoresAbort: fc.boolean(),
});

const run = fc.record({
  concurrency: sometimes(amount, 2),
  onFailure: fc.constantFrom("stop", "continue"),
  live: fc.boolean(),
  tasks: fc.array(task, { minLength: 1, maxLength: 4 }),
});

const command = fc.record({
  wait: fc.nat(3),
  call: fc.constantFrom(
    ...["start", "start", "cancel", "stop", "pause", "resume", "setLimit", "setLimit", "hold"],
    ...["task.rerun", "task.rerun", "task.cancel", "task.pause", "task.resume", "task.setPriority"],
  ),
  run: index,
  task: index,
  pool: fc.constantFrom(...Object.keys(POOLS)),
  key: sometimes(key, 2),
  number: fc.integer({ min: 1, max: 4 }),
});

/** Plans that all start at once on shared pools, and what is then done to the runs and the pools. */
export const poolScripts = fc.record({
  plans: fc.array(run, { minLength: 2, maxLength: 6, size: "max" }),
  commands: fc.array(command, { maxLength: 10, size: "max" }),
});

/** A script's `uses` as a task's, where a key may be a function. */
export const usesField = (given) =>
  Object.fromEntries(
    Object.entries(given).map(([name, use]) => [
      name,
      use.key ? { key: use.isComputed ? () => use.key : use.key, amount: use.amount } : use,
    ]),
  );
