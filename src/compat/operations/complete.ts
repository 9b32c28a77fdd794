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
  const { running } = BaseOperation;
  const at = running.at(-1) === operation ? running.length - 1 : running.indexOf(operation);
  if (at >= 0) running.splice(at, 1);
  propagateFailure(operation);
  unlinkRequired(operation);
  logInfo("Operation", operation, () => describeOutcome(operation));

  const state = stateOf(operation);
  const { task } = state;
  state.task = undefined;
  const calls = [(): void => operation.completion?.call(operation)];
  // A queue frees its slot as one of the listeners, which is after `completion`.
  if (task && !task.isInQueue) {
    task.end(outcomeOf(operation));
    calls.unshift(() => task.run.advance());
  }
  notifyListeners(operation, calls);
}
