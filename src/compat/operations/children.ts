import { checkNotGenerator, refuse } from "../common/checks.js";
import { BaseOperation, isOperation } from "./construct.js";
import type { Operation } from "./operation-types.js";
import { stateOf } from "./state.js";

export const isComposite = ({ work }: Operation): boolean =>
  Array.isArray(work) || isOperation(work);

/** A composite's children. A function among them gets one operation, and `work` stays as given. */
export function childrenOf(operation: Operation): Operation[] {
  const { work } = operation;
  if (isOperation(work)) return [work];
  if (!Array.isArray(work)) return [];
  const state = stateOf(operation);
  return Array.from(work, (child, at) => {
    if (isOperation(child)) return child;
    if (typeof child !== "function") {
      refuse(`Child ${at} of a composite`, "an Operation or a function", child);
    }
    checkNotGenerator(`Child ${at} of a composite`, child);
    state.wrappers ??= [];
    if (state.wrappers[at]?.work !== child) state.wrappers[at] = new BaseOperation(child);
    return state.wrappers[at] as Operation;
  });
}

/** The children's errors and results by position, each `null` if no child has one. */
export function collectOutcomes(children: Operation[]): [errors: unknown, results: unknown] {
  const errors = children.map(({ error }) => error);
  const results = children.map(({ result }) => result);
  const hasResult = results.some((result) => result !== undefined && result !== null);
  return [errors.some(Boolean) ? errors : null, hasResult ? results : null];
}
