import type { AsyncContext } from "../../internal.js";
import type { Inspect } from "../common/inspect.js";
import { identityOf } from "./identity.js";
import type { OperationTask } from "./operation-task.js";
import type { Operation } from "./operation-types.js";

/** An operation's private state. As properties, its names could collide with a subclass's. */
interface State {
  inspect?: Inspect;
  /** Its task in a run, from its start until it completes. */
  task?: OperationTask | undefined;
  /** Whether its work has been called. */
  hasCalledWork?: boolean;
  /** The context of its start, in which its work and its `completion` are called. */
  context?: AsyncContext | undefined;
  /** What stands for it in `Operation.running`: itself, or the proxy that was started. */
  runningEntry?: Operation | undefined;
  /** The dependencies that must succeed, by identity. */
  required?: Map<object, Operation>;
  /** The operations that require this one, by identity, until it completes. */
  requiredBy?: Map<object, Operation> | undefined;
  /** Whether a required dependency, however far back, failed or was cancelled. */
  hasFailedDependency?: boolean;
  /** By position, the operations that wrap the functions among its children. */
  wrappers?: Operation[];
}

const states = new WeakMap<object, State>();

export function stateOf(operation: Operation): State {
  const key = identityOf(operation);
  const state = states.get(key) ?? {};
  states.set(key, state);
  return state;
}
