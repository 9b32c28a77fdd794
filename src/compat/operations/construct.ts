import { refuse } from "../common/checks.js";
import { defineConstructor } from "../common/constructor.js";
import { splitArguments } from "./arguments.js";
import type { Operation as Instance, OperationConstructor } from "./operation-types.js";
import { stateOf } from "./state.js";

/** The constructor alone. `operation.ts` gives it its methods, which themselves make operations. */
export const BaseOperation: OperationConstructor = defineConstructor<OperationConstructor>({
  name: "Operation",
  needsNew: false,
  initialize(operation, given) {
    const { name, rest, inspect } = splitArguments(given);
    const [work, completion] = rest;
    stateOf(operation).inspect = inspect;
    Object.assign(operation, { name, work, completion, logLevel: null, dependencies: [] });
    Object.assign(operation, { running: false, completed: false, cancelled: false });
    Object.assign(operation, { result: null, error: null });
  },
});

export const isOperation = (value: unknown): value is Instance => value instanceof BaseOperation;

export const asOperation = (what: string, value: unknown): Instance =>
  isOperation(value) ? value : refuse(what, "an Operation", value);
