import type { Box } from "../state/structures/box.js";
import type { Writable } from "../state/structures/writable.js";

/** What a task knows of its nested plan. */
export interface TaskNesting {
  /** Why an undo failed that the nested plan ran by itself. */
  readonly undoError?: Box;
}

export function editNesting(task: { nesting?: TaskNesting }): Writable<TaskNesting> {
  task.nesting ??= {};
  return task.nesting;
}
