import { isAbsent, refuse, takeInspect } from "./checks.js";
import type { Operation as Instance, OperationConstructor } from "./operation-shape.js";
import { stateOf } from "./state.js";

// A function and not a class, so that an old-style subclass can call it on its own instance.
function Operation(this: unknown, ...given: unknown[]): Instance {
  const operation: Instance = isOperation(this) ? this : Object.create(Operation.prototype);
  stateOf(operation).inspect = takeInspect(given);
  const [first] = given;
  const [name, work, completion] =
    typeof first === "string" || isAbsent(first) ? given : [undefined, ...given];
  Object.assign(operation, { name, work, completion, logLevel: null, dependencies: [] });
  Object.assign(operation, { running: false, completed: false, cancelled: false });
  Object.assign(operation, { result: null, error: null });
  return operation;
}

/** The constructor alone. `operation.ts` gives it its methods, which themselves make operations. */
export const BareOperation = Operation as unknown as OperationConstructor;

export const isOperation = (value: unknown): value is Instance => value instanceof Operation;

export const asOperation = (what: string, value: unknown): Instance =>
  isOperation(value) ? value : refuse(what, "an Operation", value);
