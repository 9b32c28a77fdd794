import { isThenable } from "../../internal.js";
import type { Output, TaskSettings } from "./task-options.js";

/** Calls a task's function, and then `onEnd` once: at once, unless it returned a promise. */
export function callTask(
  { task }: TaskSettings,
  inputs: Output[],
  onEnd: (output: Output) => void,
): void {
  let output: Output;
  try {
    const returned = task.apply({}, inputs);
    if (isThenable(returned)) {
      Promise.resolve(returned).then(
        (result) => onEnd({ result }),
        (error) => onEnd({ error }),
      );
      return;
    }
    output = { result: returned };
  } catch (error) {
    output = { error };
  }
  onEnd(output);
}
