import {
  allTasks,
  isFinalState,
  type Ledger,
  piecesOf,
  type TaskRow,
  type TaskSpec,
  taskAt,
  undoErrorOf,
  undoStateOf,
} from "../../internal.js";

// Some of what a report says decides nothing about the rest of the run: how many attempts a settled
// task took, and how its undo ended. States that differ only in these fields can be merged.

/** What an event does to the merged fields. One that it clears has the value `undefined`. */
export type FieldChanges = ReadonlyMap<string, unknown>;

export const fieldName = (field: "attempts" | "undo" | "undoError", task: string): string =>
  `${field} of ${JSON.stringify(task)}`;

export const hasMergedFields = ({ retry, undo }: TaskSpec): boolean => retry.times > 0 || !!undo;

/** Endless retries must come back to a state that has been seen, but not to the first attempt's. */
export const attemptsOf = ({ links, attempts }: TaskRow): number =>
  links.spec.retry.times === Infinity ? Math.min(attempts, 2) : attempts;

export const hasMergedAttempts = (row: TaskRow | undefined): boolean =>
  !!row?.outcome && row.attempts > 0 && row.links.spec.retry.times > 0;

/** Whether a task had work to undo, and each of its undos has ended. */
export function hasMergedUndo(row: TaskRow | undefined): boolean {
  const pieces = row ? piecesOf(row) : [];
  return pieces.length > 0 && pieces.every(({ undo }) => undo && isFinalState(undo.state));
}

const keepsAttempts = (old: TaskRow | undefined, row: TaskRow | undefined): boolean =>
  hasMergedAttempts(old) && hasMergedAttempts(row) && old?.lastCall === row?.lastCall;

/** They are the same for all the states that have been merged with `before`. */
export function fieldChangesOf(before: Ledger, after: Ledger): FieldChanges {
  const changes = new Map<string, unknown>();
  for (const old of allTasks(before)) {
    if (hasMergedAttempts(old) && !keepsAttempts(old, taskAt(after, old.id)))
      changes.set(fieldName("attempts", old.name), undefined);
  }
  for (const row of allTasks(after)) {
    const old = taskAt(before, row.id);
    if (old === row) continue;
    if (hasMergedAttempts(row) && !keepsAttempts(old, row))
      changes.set(fieldName("attempts", row.name), attemptsOf(row));
    if (hasMergedUndo(row) && !hasMergedUndo(old)) {
      changes.set(fieldName("undo", row.name), undoStateOf(row));
      changes.set(fieldName("undoError", row.name), undoErrorOf(row)?.value);
    }
  }
  return changes;
}
