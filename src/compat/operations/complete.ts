import { endingOf } from "./booking.js";
import { BareOperation } from "./construct.js";
import { dropLinks, spreadFault } from "./faults.js";
import { notify } from "./listeners.js";
import { quotedName, tell } from "./logger.js";
import type { Operation } from "./operation-shape.js";
import { stateOf } from "./state.js";

function newsOf({ error, failedDueToDependency, cancelled }: Operation): string {
  if (failedDueToDependency) {
    const names = failedDueToDependency.map(quotedName).join(", ");
    return `failed due to failure/cancellation of dependencies: [${names}]`;
  }
  if (error) return "failed due to an error.";
  return cancelled ? "was cancelled." : "has completed.";
}

/** Ends an operation with the outcome that it has, and tells all who asked. */
export function complete(operation: Operation): void {
  operation.completed = true;
  operation.running = false;
  const { running } = BareOperation;
  const at = running.at(-1) === operation ? running.length - 1 : running.indexOf(operation);
  if (at >= 0) running.splice(at, 1);
  spreadFault(operation);
  dropLinks(operation);
  tell("Operation", operation, () => newsOf(operation));

  const state = stateOf(operation);
  const { booking } = state;
  state.booking = undefined;
  const calls = [(): void => operation.completion?.call(operation)];
  // A queue frees its slot as one of the listeners, which is after `completion`.
  if (booking && !booking.isInQueue) {
    booking.end(endingOf(operation));
    calls.unshift(() => booking.stage.advance());
  }
  notify(operation, calls);
}
