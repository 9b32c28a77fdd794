import { checkFunction, isAbsent, refuse } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { Booking, labelOf } from "./booking.js";
import { childrenOf, gather, isComposite } from "./children.js";
import { complete } from "./complete.js";
import { BareOperation } from "./construct.js";
import { cycleErrorOf } from "./cycles.js";
import { tell } from "./logger.js";
import { openStage } from "./open-stage.js";
import type { Done, Operation } from "./operation-shape.js";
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
      done(...gather(children));
      return;
    }
    const booking = new Booking(openStage(inspect));
    const onStart = (): void => {
      booking.end({ state: "done" });
      callNested([() => booking.stage.advance(), () => done(...gather(children))]);
    };
    booking.place({ label: `end of ${labelOf(operation)}`, awaited, onStart });
    booking.stage.advance();
  };
  callNested([...starts, join]);
}

function runWork(operation: Operation, booking: Booking): void {
  const { work } = operation;
  let isDone = false;
  const done: Done = (error, result) => {
    if (isDone) return;
    isDone = true;
    operation.error = error;
    operation.result = result;
    complete(operation);
  };
  stateOf(operation).hasBegun = true;
  if (typeof work === "function") work.call(operation, done);
  else if (isComposite(operation)) runChildren(operation, booking.stage.inspect(), done);
  else complete(operation);
}

/** Asked again when the task starts, since dependencies may have been added in the meantime. */
function proceed(operation: Operation, booking: Booking): void {
  const awaited = unfinished(operation.dependencies);
  const cycle = cycleErrorOf(operation);
  if (cycle) operation.error = cycle;
  if (cycle || operation.failedDueToDependency) complete(operation);
  else if (awaited.length === 0 && booking.hasSlot && booking.isOwn) runWork(operation, booking);
  else {
    booking.place({
      label: labelOf(operation),
      awaited,
      required: stateOf(operation).required,
      onStart: () => proceed(operation, booking),
      onRefusal: () => complete(operation),
    });
    booking.stage.advance();
  }
}

export function start(operation: Operation): void {
  if (operation.running || operation.completed) return;
  const { work, completion } = operation;
  if (!isAbsent(work) && typeof work !== "function" && !isComposite(operation)) {
    refuse("An operation's `work`", "a function, an Operation or an array of them", work);
  }
  if (completion) checkFunction("An operation's `completion`", completion);
  const cycle = cycleErrorOf(operation);
  if (cycle) throw cycle;

  const state = stateOf(operation);
  state.booking ??= new Booking(openStage(state.inspect ?? BareOperation.inspect));
  operation.running = true;
  BareOperation.running.push(operation);
  tell("Operation", operation, () => "has started.");
  proceed(operation, state.booking);
}
