import type { Inspect } from "../common/inspect.js";
import type { OperationTask } from "./operation-task.js";
import type { Operation } from "./operation-types.js";

/** An operation's private state. As properties, its names could collide with a subclass's. */
interface State {
  inspect?: Inspect;
  /** Its task in a run, from its start until it completes. */
  task?: OperationTask | undefined;
  /** Whether its work has been called. */
  hasCalledWork?: boolean;
  /** The dependencies that must succeed. */
  required?: Set<Operation>;
  /** The operations that require this one, until it completes. */
  requiredBy?: Set<Operation> | undefined;
  /** Whether a required dependency, however far back, failed or was cancelled. */
  hasFailedDependency?: boolean;
  /** By position, the operations that wrap the functions among its children. */
  wrappers?: Operation[];
}

const states = new WeakMap<Operation, State>();

export function stateOf(operation: Operation): State {
  const state = states.get(operation) ?? {};
  states.set(operation, state);
  return state;
}
