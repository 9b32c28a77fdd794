import type { Inspect } from "../common/inspect.js";
import { Stage } from "./stage.js";

const NO_INSPECTOR = {};
const stages = new WeakMap<object, Stage>();

/** The stage with no limit, which all operations outside a queue share if their inspector is one. */
export function openStage(inspect: Inspect): Stage {
  const key = inspect ?? NO_INSPECTOR;
  const stage =
    stages.get(key) ??
    new Stage(
      () => "operations",
      () => inspect,
    );
  stages.set(key, stage);
  return stage;
}
