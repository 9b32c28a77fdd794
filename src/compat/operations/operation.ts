import { bindContext } from "../common/bind-context.js";
import { checkFunction, isAbsent } from "../common/checks.js";
import { addMembers } from "../common/constructor.js";
import { callNested } from "../common/nesting.js";
import { childrenOf, isComposite } from "./children.js";
import { asOperation, BaseOperation } from "./construct.js";
import { addCompletionListener } from "./listeners.js";
import { levelProperty } from "./logger.js";
import type {
  Completion,
  OperationConstructor,
  Operation as OperationInstance,
} from "./operation-types.js";
import {
  isFailedOrCancelled,
  propagateFailure,
  requiredWhere,
  requireSuccess,
} from "./required-dependencies.js";
import { start, unfinished } from "./start.js";
import { stateOf } from "./state.js";

export type Operation = OperationInstance;

function cancel(operation: Operation): void {
  const calls = childrenOf(operation).map((child) => () => child.cancel());
  operation.cancelled = true;
  propagateFailure(operation);
  // One that has not started may never complete, so those that require it fail now.
  for (const dependent of operation.running
    ? []
    : (stateOf(operation).requiredBy?.values() ?? [])) {
    calls.push(() => stateOf(dependent).task?.onDependencyEnd(operation));
  }
  callNested(calls);
}

const members: Partial<Operation> & ThisType<Operation> = {
  get failed(): boolean | Operation[] {
    return !!this.error || this.failedDueToDependency;
  },
  get failedDueToDependency(): false | Operation[] {
    return requiredWhere(this, isFailedOrCancelled);
  },
  get failedDueToCancellationOfDependency(): false | Operation[] {
    return requiredWhere(this, ({ cancelled }) => cancelled);
  },
  get canRun(): boolean {
    return this.dependencies.every(({ completed }) => completed) && !this.failedDueToDependency;
  },
  get composite(): boolean {
    return isComposite(this);
  },
  get isComposite(): boolean {
    return isComposite(this);
  },
  get numOperationsRemaining(): number | null {
    return isComposite(this) ? unfinished(childrenOf(this)).length : null;
  },

  start(): void {
    start(this);
  },
  cancel(callback?: Completion): void {
    if (callback) this.onCompletion(callback);
    if (!this.completed && !this.cancelled) cancel(this);
  },
  addDependency(...given: unknown[]): void {
    const last = given.at(-1);
    const hasFlag = typeof last === "boolean" || (given.length > 1 && isAbsent(last));
    const mustSucceed = hasFlag && given.pop();
    for (const dependency of given.map((it) => asOperation("A dependency", it))) {
      this.dependencies.push(dependency);
      if (mustSucceed) requireSuccess(this, dependency);
    }
  },
  onCompletion(listener: Completion): void {
    checkFunction("A completion listener", listener);
    addCompletionListener(
      this,
      bindContext(() => listener.call(this)),
    );
  },
};

addMembers(BaseOperation.prototype, members);
BaseOperation.running = [];

/** Makes an operation from `([name], [work], [completion], [{ inspect }])`. */
export const Operation: OperationConstructor = Object.defineProperties(BaseOperation, {
  numOperationsRunning: { get: () => BaseOperation.running.length, enumerable: true },
  logLevel: levelProperty("Operation"),
});
