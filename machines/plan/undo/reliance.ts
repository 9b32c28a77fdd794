import type { Ledger } from "../state/ledger.js";
import { rowNamed, rowsAt, taskNamed } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { isHidden, isUndo, namedBy, namersOf } from "../state/rows.js";
import { isUndoable } from "../state/spec.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { piecesOf } from "./pieces.js";
import { editTaskUndo } from "./record.js";

// Which work relied on which, where a rerun or `keep` would make the rows forget it.

/** The tasks that have ever read a task's result without naming it. */
export function readersOfResult(ledger: Ledger, task: TaskRow): string[] {
  const ids = oldestFirst(task.reruns?.resultReaders).map((reader) => reader.task);
  const names = rowsAt(ledger, ids).map(({ name }) => name);
  return [...new Set([...(task.undo?.readBy?.value ?? []), ...names])];
}

/** Keeps who relied on a task's result, before a rerun makes that result stale. */
export function keepReaders(ledger: Ledger, task: TaskRow): void {
  if (ledger.undo && task.reruns?.resultReaders)
    editTaskUndo(task).readBy = new Box(readersOfResult(ledger, task));
}

/** A task that may have to be undone is never forgotten, nor is one that names such a task. */
export function mattersToUndos(ledger: Ledger, task: TaskRow): boolean {
  if (!ledger.undo) return false;
  const { spec } = task.links;
  const follows = (name: string): boolean => !!taskNamed(ledger, name)?.undo?.followsUndo;
  const names = [...spec.needs, ...spec.after, ...spec.in.values()];
  const matters =
    isUndoable(spec) || piecesOf(task).length > 0 || isUndo(task) || names.some(follows);
  if (matters) editTaskUndo(task).followsUndo = true;
  return matters;
}

/** Whatever relied on a task that `keep` forgets has relied on all that this task did. */
export function passOnReliance(ledger: Ledger, task: TaskRow): void {
  if (!ledger.undo || isHidden(task)) return;
  const readers = readersOfResult(ledger, task);
  const added = rowsAt<TaskRow>(ledger, oldestFirst(task.reruns?.added));
  const isReadByIt = (it: TaskRow): boolean => readersOfResult(ledger, it).includes(task.name);
  const sources = [...rowsAt(ledger, namedBy(task)), ...added.filter(isReadByIt)].map(
    ({ name }) => name,
  );
  const adder = task.origin?.by;
  if (adder !== undefined && !readers.includes(adder)) sources.push(adder);
  sources.push(...(task.undo?.reliedOn?.value ?? []));
  if (sources.length === 0) return;
  const dependents = [
    ...rowsAt<TaskRow>(ledger, [task, ...rowsAt(ledger, task.links.writes)].flatMap(namersOf)),
    ...readers.flatMap((name) => taskNamed(ledger, name) ?? []),
    ...added.filter((it) => !isReadByIt(it)),
  ];
  for (const dependent of dependents) {
    const names = new Set([...(dependent.undo?.reliedOn?.value ?? []), ...sources]);
    const isThere = (name: string): boolean =>
      name !== task.name && name !== dependent.name && !!rowNamed(ledger, name);
    editTaskUndo(dependent).reliedOn = new Box([...names].filter(isThere));
  }
}
