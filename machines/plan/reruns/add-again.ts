import { hasStopped } from "../ending/record.js";
import { redefine } from "../limits/uses.js";
import { requireTask } from "../state/command-checks.js";
import { isSameSpec } from "../state/edges.js";
import { adderOf } from "../state/ledger.js";
import type { Origin } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import { nestedPlanOf } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { isDropped } from "./hooks.js";
import { editReruns } from "./record.js";
import { isOutdated, rerun } from "./rerun.js";

/**
 * Takes in that a name is added which the run has. The task runs again with the new definition if
 * its adder's inputs have changed, since the definition may hold those, or if it had failed and its
 * adder's `rerun` was called.
 */
export function addAgain(step: Step, spec: TaskSpec, origin: Origin): void {
  const { ledger } = step;
  const task = requireTask(ledger, spec.name);
  const earlier = task.links.spec;
  if (earlier.isPlaceholder && (spec.undo || nestedPlanOf(spec))) redefine(ledger, task, spec);
  const adder = task.origin?.by === origin.by ? adderOf(ledger, origin) : undefined;
  if (!adder) editReruns(task).isShared = true;
  if (!adder || hasStopped(ledger)) return;
  const runsAgain = isOutdated(task, adder) || isDropped(task);
  const hasOtherInputs = task.origin?.inputsVersion !== adder.reruns?.inputsVersion;
  task.origin = { ...origin, inputsVersion: adder.reruns?.inputsVersion };
  if (!runsAgain) return;
  if (
    !isDropped(task) &&
    isSameSpec(spec, earlier) &&
    task.phase !== "cancelled" &&
    task.phase !== "failed"
  )
    return;
  // An aborted body holds what its old definition uses until it ends, so for now that is only
  // checked.
  redefine(ledger, { ...task }, spec);
  editReruns(task).nextSpec = new Box(spec);
  rerun(step, [task], hasOtherInputs ? "input" : "asked", !!adder.reruns?.showsPrevious);
}
