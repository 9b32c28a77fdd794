import { type Input, isKeyed } from "../scenario/scenario.js";
import type { PlacedTask } from "../scenario/task-index.js";

/** What a body, an undo or a key function is given. A nested plan's input is that of its task. */
export interface Given {
  input: unknown;
  results: Record<string, unknown>;
}

/** The run's input, as a task at any depth reaches it. */
export const inputOf = (task: PlacedTask, { input }: Given) =>
  task.parents.reduce((outer) => (outer as Given).input, input) as Input;

/** The results of a run by name, with those of its nested plans in their place. */
export const flatResults = (results: object): [string, unknown][] =>
  Object.entries(results).flatMap(([name, value]) =>
    name.startsWith("n") ? flatResults(value ?? {}) : [[name, value]],
  );

/** A task with no `needs` reads those of the task that holds it. */
function neededBy(task: PlacedTask, given: Given): string[] {
  let from = given;
  for (const { needs, isAdded } of [task, ...task.parents.toReversed()]) {
    if (needs?.length) {
      const declared = flatResults(from.results).filter(([name]) => name.startsWith("t"));
      return declared.map(([, value]) => String(value)).sort();
    }
    if (isAdded) break;
    from = from.input as Given;
  }
  return [];
}

function digest(text: string): string {
  let hash = 7;
  for (let at = 0; at < text.length; at++) hash = (hash * 131 + text.charCodeAt(at)) % 2147483647;
  return hash.toString(36);
}

/** The idempotency key of a piece of work, made from the task's name and the values that it reads. */
export function keyOf(task: PlacedTask, given: Given): string {
  const fields = new Set([task.reads, isKeyed(task.uses) && "a"].filter(Boolean));
  const values = [...fields].map((field) => `${field}=${inputOf(task, given)[field]}`);
  const needed = neededBy(task, given);
  if (needed.length > 0) values.push(digest(needed.join()));
  return `${task.name}(${values})`;
}

export const resourceKeyOf = (task: PlacedTask, given: Given) =>
  isKeyed(task.uses) ? String(inputOf(task, given).a) : undefined;

/** A result is its key, then `#` and a receipt, then `+` and the result of the task that it added. */
export const receiptIn = (result: unknown) => String(result).split("+")[0];
export const keyIn = (result: unknown) => receiptIn(result).split("#")[0];
