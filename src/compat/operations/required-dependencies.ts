import { identityOf } from "./identity.js";
import type { Operation } from "./operation-types.js";
import { stateOf } from "./state.js";

// `failed` is true of an operation that has not started too, through any number of required
// dependencies. A failure is passed forward once, so that reading it never walks back along a chain.

export const isFailedOrCancelled = (operation: Operation): boolean =>
  operation.cancelled || !!operation.error || !!stateOf(operation).hasFailedDependency;

/** The required dependencies that pass a test, or `false` if none does. */
export function requiredWhere(
  operation: Operation,
  test: (dependency: Operation) => boolean,
): Operation[] | false {
  const { required } = stateOf(operation);
  const found =
    required && operation.dependencies.filter((it) => required.has(identityOf(it)) && test(it));
  return found?.length ? [...new Set(found)] : false;
}

/** Marks all that require an operation, directly or not, if it failed or was cancelled. */
export function propagateFailure(origin: Operation): void {
  if (!isFailedOrCancelled(origin)) return;
  const reached = [origin];
  for (const operation of reached) {
    for (const dependent of stateOf(operation).requiredBy?.values() ?? []) {
      const state = stateOf(dependent);
      if (state.hasFailedDependency || dependent.completed) continue;
      state.hasFailedDependency = true;
      reached.push(dependent);
    }
  }
}

export function requireSuccess(operation: Operation, dependency: Operation): void {
  const [state, other] = [stateOf(operation), stateOf(dependency)];
  state.required = (state.required ?? new Map()).set(identityOf(dependency), dependency);
  if (!dependency.completed) {
    other.requiredBy = (other.requiredBy ?? new Map()).set(identityOf(operation), operation);
  }
  if (state.hasFailedDependency || !isFailedOrCancelled(dependency)) return;
  state.hasFailedDependency = true;
  propagateFailure(operation);
}

/** Removes the references to and from a completed operation, so that it can be collected. */
export function unlinkRequired(operation: Operation): void {
  const state = stateOf(operation);
  state.requiredBy = undefined;
  for (const dependency of state.required?.values() ?? []) {
    stateOf(dependency).requiredBy?.delete(identityOf(operation));
  }
}
