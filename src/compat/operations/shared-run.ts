import type { Inspect } from "../common/inspect.js";
import { BackingRun } from "./backing-run.js";

const NO_INSPECTOR = {};
const sharedRuns = new WeakMap<object, BackingRun>();

/** The run with no limit that is shared by all operations outside a queue with this inspector. */
export function sharedRunFor(inspect: Inspect): BackingRun {
  const key = inspect ?? NO_INSPECTOR;
  const run =
    sharedRuns.get(key) ??
    new BackingRun(
      () => "operations",
      () => inspect,
    );
  sharedRuns.set(key, run);
  return run;
}
