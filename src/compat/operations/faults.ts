import type { Operation } from "./operation-shape.js";
import { stateOf } from "./state.js";

// `failed` is true of an operation that has not started too, through any number of required
// dependencies. A fault is passed forward once, so that reading it never walks back along a chain.

export const isAtFault = (operation: Operation): boolean =>
  operation.cancelled || !!operation.error || !!stateOf(operation).isDoomed;

/** The required dependencies that pass a test, or `false` if none does. */
export function requiredWhere(
  operation: Operation,
  test: (dependency: Operation) => boolean,
): Operation[] | false {
  const { required } = stateOf(operation);
  const found = required && operation.dependencies.filter((it) => required.has(it) && test(it));
  return found?.length ? [...new Set(found)] : false;
}

/** Dooms all that require an operation, if it is at fault. */
export function spreadFault(origin: Operation): void {
  if (!isAtFault(origin)) return;
  const reached = [origin];
  for (const operation of reached) {
    for (const dependent of stateOf(operation).requiredBy ?? []) {
      const state = stateOf(dependent);
      if (state.isDoomed || dependent.completed) continue;
      state.isDoomed = true;
      reached.push(dependent);
    }
  }
}

export function requireSuccess(operation: Operation, dependency: Operation): void {
  const [state, other] = [stateOf(operation), stateOf(dependency)];
  state.required = (state.required ?? new Set()).add(dependency);
  if (!dependency.completed) other.requiredBy = (other.requiredBy ?? new Set()).add(operation);
  if (state.isDoomed || !isAtFault(dependency)) return;
  state.isDoomed = true;
  spreadFault(operation);
}

/** Lets go of the links to and from an operation that has completed. */
export function dropLinks(operation: Operation): void {
  const state = stateOf(operation);
  state.requiredBy = undefined;
  for (const dependency of state.required ?? []) stateOf(dependency).requiredBy?.delete(operation);
}
