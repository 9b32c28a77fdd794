import type { PlanMachine } from "../index.js";
import type { PlanSpecs } from "../internal.js";
import {
  buildLedger,
  type Constants,
  createPlanLogic,
  createPureScope,
  type PlanSpec,
  type TaskSpec,
} from "../internal.js";

export function constantsOf(machine: PlanMachine): Constants {
  const scope = createPureScope(() => 0, "");
  return machine.getInitialSnapshot(scope, undefined).context.ledger.constants;
}

/** The machine of the same plan with each task changed, also those that are added as it runs. */
export function mapTasks(
  { plan, declared }: PlanSpecs,
  change: (spec: TaskSpec) => TaskSpec,
): PlanMachine {
  const define: PlanSpec["define"] = (name, definition) => change(plan.define(name, definition));
  return createPlanLogic(buildLedger({ ...plan, define }, declared.map(change)));
}
