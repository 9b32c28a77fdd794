import { namedBy } from "../dependencies/retention.js";
import { wasUndemanded } from "../dependencies/settle.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, rowsAt, taskAt } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import { isSettled } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";

/** Why a task is put back to its start. */
export type RerunCause =
  /** Its `rerun` was called. */
  | "asked"
  /** It read a field of the input that has changed, or has a new definition. */
  | "input"
  /** It read the result of a task that it had added. */
  | "added-task"
  /** It published to a buffered topic that no longer has the events, and a reader starts over. */
  | "buffer"
  | "dependency"
  /** It is lazy and was given up, but a task that is rerun may demand it. */
  | "demand";

/** Whether anything has come of a task that others could have seen. */
export const hasProduced = (task: TaskRow): boolean =>
  isSettled(task) || task.startedAt !== undefined;

/** The lazy tasks that were given up, among those that a task names and their publishers. */
function undemandedBehind(ledger: Ledger, task: TaskRow): TaskRow[] {
  return rowsAt(ledger, namedBy(task))
    .flatMap((row) =>
      row.kind === "task" ? [row] : rowsAt<TaskRow>(ledger, oldestFirst(row.publishers)),
    )
    .filter(wasUndemanded);
}

/** The roots and all that depend on them, each with the most direct of its causes. */
export function findAffected(
  ledger: Ledger,
  roots: readonly TaskRow[],
  cause: RerunCause,
): Map<TaskRow, RerunCause> {
  const affected = new Map(roots.map((task) => [task, cause]));
  const sources = new Set<Row>();
  const emptied = new Set<Row>();
  for (const task of affected.keys()) {
    if (!hasProduced(task)) continue;
    for (const topic of rowsAt(ledger, namedBy(task))) {
      if (
        topic.kind !== "topic" ||
        !topic.buffer ||
        topic.first === 0 ||
        topic.external ||
        emptied.has(topic)
      )
        continue;
      emptied.add(topic);
      for (const other of allTasks(ledger)) {
        if (other.links.writes.includes(topic.id) && !affected.has(other))
          affected.set(other, "buffer");
      }
    }
    for (const { task: id, call } of task.outcome ? oldestFirst(task.resultReaders) : []) {
      const reader = taskAt(ledger, id);
      const isCurrent = reader?.calls === call && (hasProduced(reader) || !!reader.lastRun);
      if (isCurrent && (affected.get(reader) ?? "dependency") === "dependency")
        affected.set(reader, "added-task");
    }
    for (const source of [task, ...rowsAt(ledger, task.links.writes)]) {
      if (sources.has(source)) continue;
      sources.add(source);
      const ids = [source.dependents, source.afterDependents, source.declaredReaders].flatMap(
        oldestFirst,
      );
      for (const dependent of rowsAt<TaskRow>(ledger, ids)) {
        if (!affected.has(dependent)) affected.set(dependent, "dependency");
      }
    }
  }
  for (const task of affected.keys()) {
    for (const lazy of undemandedBehind(ledger, task)) {
      if (!affected.has(lazy)) affected.set(lazy, "demand");
    }
  }
  return affected;
}
