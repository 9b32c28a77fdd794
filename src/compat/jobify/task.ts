import { quote } from "../../internal.js";
import { checkBody, refuse } from "../common/checks.js";

/** What a task's callback gets first. Only its first outcome counts. Its methods need no `this`. */
export interface Task<Job = unknown> {
  resolve(value?: unknown): void;
  /** Fails the job. A reason that is not an `Error` becomes the message of one. */
  reject(reason?: unknown): void;
  /** Whether this task has been resolved or rejected. */
  isClosed(): boolean;
  /** Its position among the tasks of the same name, from 0. */
  readonly index: number;
  /** The job that is running it. */
  readonly job: Job;
}

// Written as a method, so that a callback may declare the types of its dependencies' values.
/** Gets its dependencies' values in listed order. To return anything but `undefined` resolves it. */
export type TaskCallback<Job = unknown> = {
  call(task: Task<Job>, ...values: unknown[]): unknown;
}["call"];

/** One call of `task`. */
export interface Declaration {
  readonly name: string;
  readonly dependencies: readonly string[];
  readonly callback: TaskCallback;
}

/** Checks the arguments of `task`. */
export function parseDeclaration(name: unknown, second: unknown, third: unknown): Declaration {
  if (typeof name !== "string") refuse("A task's name", "a string", name);
  const hasList = third !== undefined || Array.isArray(second);
  const [list = [], callback] = hasList ? [second, third] : [[], second];
  const owner = `Task ${quote(name)}`;
  if (!Array.isArray(list)) refuse(`${owner}: its dependencies`, "an array of names", list);
  const dependencies = Array.from(list, (it: unknown) =>
    typeof it === "string" ? it : refuse(`${owner}: a dependency`, "a string", it),
  );
  checkBody(`${owner}: its callback`, callback);
  return { name, dependencies, callback: callback as TaskCallback };
}
