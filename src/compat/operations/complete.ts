import { BaseOperation } from "./construct.js";
import { notifyListeners } from "./listeners.js";
import { logInfo, quotedName } from "./logger.js";
import { outcomeOf } from "./operation-task.js";
import type { Operation } from "./operation-types.js";
import { propagateFailure, unlinkRequired } from "./required-dependencies.js";
import { stateOf } from "./state.js";

function describeOutcome({ error, failedDueToDependency, cancelled }: Operation): string {
  if (failedDueToDependency) {
    const names = failedDueToDependency.map(quotedName).join(", ");
    return `failed due to failure/cancellation of dependencies: [${names}]`;
  }
  if (error) return "failed due to an error.";
  return cancelled ? "was cancelled." : "has completed.";
}

/** Ends an operation with the outcome that it has, and calls its callbacks. */
export function complete(operation: Operation): void {
  operation.completed = true;
  operation.running = false;
  const state = stateOf(operation);
  const { task, context, runningEntry = operation } = state;
  state.task = state.context = state.runningEntry = undefined;
  const { running } = BaseOperation;
  const at = running.at(-1) === runningEntry ? running.length - 1 : running.indexOf(runningEntry);
  if (at >= 0) running.splice(at, 1);
  propagateFailure(operation);
  unlinkRequired(operation);
  logInfo("Operation", operation, () => describeOutcome(operation));

  const calls = [(): void => context?.runNow(() => operation.completion?.call(operation))];
  // A queue frees its slot as one of the listeners, which is after `completion`.
  if (task && !task.isInQueue) {
    task.end(outcomeOf(operation));
    calls.unshift(() => task.run.advance());
  }
  notifyListeners(operation, calls);
}
