import type { TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { forgetWork, isWorkOfLatestCall } from "../undo/hooks.js";
import { editNesting } from "./record.js";

/** What the ending of a body says of the work that it leaves to be undone. */
export interface EndedWork {
  /** Set for an aborted body that was never called, or that undid its own work. */
  leftNoWork?: true;
  /** Set if its nested plan has failed to undo some of that work. */
  undoError?: Error;
  /** Set if the call did nothing but finish the undos of its nested plan. */
  finishedUndos?: true;
}

export function endNestedCall(task: TaskRow, ending: EndedWork & { state: string }): void {
  if (ending.undoError) editNesting(task).undoError = new Box(ending.undoError);
  if (typeof task.links.spec.run === "function" || ending.state !== "failed") return;
  // A nested plan that has ended has run its own undos, and so has none left to finish. That does
  // not cover what an earlier call did, unless this one only finished that call's undos.
  task.checkpoint = undefined;
  if (ending.leftNoWork && (ending.finishedUndos || isWorkOfLatestCall(task))) forgetWork(task);
}
