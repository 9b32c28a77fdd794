import { captureContext } from "../../internal.js";
import { checkFunction, checkNotGenerator, isAbsent, refuse } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { childrenOf, collectOutcomes, isComposite } from "./children.js";
import { complete } from "./complete.js";
import { BaseOperation } from "./construct.js";
import { cycleErrorOf } from "./cycles.js";
import { logInfo } from "./logger.js";
import { labelOf, OperationTask } from "./operation-task.js";
import type { Done, Operation } from "./operation-types.js";
import { sharedRunFor } from "./shared-run.js";
import { stateOf } from "./state.js";

export const unfinished = (operations: Operation[]): Operation[] =>
  operations.filter(({ completed }) => !completed);

function runChildren(operation: Operation, inspect: Inspect, done: Done): void {
  const children = childrenOf(operation);
  const starts = children.map((child) => (): void => {
    stateOf(child).inspect ??= inspect;
    child.start();
  });
  const join = (): void => {
    const awaited = unfinished(children);
    if (awaited.length === 0) {
      done(...collectOutcomes(children));
      return;
    }
    const task = new OperationTask(sharedRunFor(inspect));
    const onStart = (): void => {
      task.end({ state: "done" });
      callNested([() => task.run.advance(), () => done(...collectOutcomes(children))]);
    };
    task.submit({ label: `end of ${labelOf(operation)}`, awaited, onStart });
    task.run.advance();
  };
  callNested([...starts, join]);
}

function runWork(operation: Operation, task: OperationTask): void {
  const { work } = operation;
  let isDone = false;
  const done: Done = (error, result) => {
    if (isDone) return;
    isDone = true;
    operation.error = error;
    operation.result = result;
    complete(operation);
  };
  stateOf(operation).hasCalledWork = true;
  if (typeof work === "function") work.call(operation, done);
  else if (isComposite(operation)) runChildren(operation, task.run.inspect(), done);
  else complete(operation);
}

/** Called again when the task starts, since dependencies may have been added in the meantime. */
function runOrWait(operation: Operation, task: OperationTask): void {
  const awaited = unfinished(operation.dependencies);
  const cycle = cycleErrorOf(operation);
  if (cycle) operation.error = cycle;
  if (cycle || operation.failedDueToDependency) complete(operation);
  else if (awaited.length === 0 && task.hasSlot && !task.isPlaceholder) runWork(operation, task);
  else {
    task.submit({
      label: labelOf(operation),
      awaited,
      required: stateOf(operation).required,
      onStart: () => stateOf(operation).context?.runNow(() => runOrWait(operation, task)),
      onDependencyFailure: () => complete(operation),
    });
    task.run.advance();
  }
}

export function start(operation: Operation): void {
  if (operation.running || operation.completed) return;
  const { work, completion } = operation;
  if (!isAbsent(work) && typeof work !== "function" && !isComposite(operation)) {
    refuse("An operation's `work`", "a function, an Operation or an array of them", work);
  }
  checkNotGenerator("An operation's `work`", work);
  if (completion) checkFunction("An operation's `completion`", completion);
  const cycle = cycleErrorOf(operation);
  if (cycle) throw cycle;

  const state = stateOf(operation);
  state.task ??= new OperationTask(sharedRunFor(state.inspect ?? BaseOperation.inspect));
  state.context = captureContext();
  state.runningEntry = operation;
  operation.running = true;
  BaseOperation.running.push(operation);
  logInfo("Operation", operation, () => "has started.");
  runOrWait(operation, state.task);
}
