import type { Inspect } from "../common/inspect.js";
import type { Booking } from "./booking.js";
import type { Operation } from "./operation-shape.js";

/** What an operation keeps off its own properties, where a subclass's names could meet it. */
interface State {
  inspect?: Inspect;
  /** Its place in a run, from its start or its turn in a queue until it completes. */
  booking?: Booking | undefined;
  /** Whether its work has been called. */
  hasBegun?: boolean;
  /** The dependencies that must succeed. */
  required?: Set<Operation>;
  /** The operations that require this one, until it completes. */
  requiredBy?: Set<Operation> | undefined;
  /** Whether a required dependency, however far back, failed or was cancelled. */
  isDoomed?: boolean;
  /** By position, the operations that stand for the functions among its children. */
  wrappers?: Operation[];
}

const states = new WeakMap<Operation, State>();

export function stateOf(operation: Operation): State {
  const state = states.get(operation) ?? {};
  states.set(operation, state);
  return state;
}
