import type { SaveOptions, StoredTask } from "../saving/format.js";
import { packThrown, unpackValue } from "../saving/format.js";
import type { TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { editNesting } from "./record.js";

export const storeNesting = ({ nesting }: TaskRow, options: SaveOptions): Partial<StoredTask> =>
  nesting?.undoError ? { nestedUndoError: packThrown(nesting.undoError.value, options) } : {};

export function restoreNesting(task: TaskRow, { nestedUndoError }: StoredTask): void {
  if (nestedUndoError) editNesting(task).undoError = new Box(unpackValue(nestedUndoError));
}
