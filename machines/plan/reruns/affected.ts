import { wasUndemanded } from "../dependencies/settle.js";
import type { Ledger } from "../state/ledger.js";
import { adderOf, allTasks, rowsAt, taskAt } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import { hasProduced, namedBy, namersOf } from "../state/rows.js";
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
  /** Its adder was rerun, and did not add it again. */
  | "outdated"
  | "dependency"
  /** It is lazy and was given up, but a task that is rerun may demand it. */
  | "demand";

/** The lazy tasks that were given up, among those that a task names and their publishers. */
function undemandedBehind(ledger: Ledger, task: TaskRow): TaskRow[] {
  return rowsAt(ledger, namedBy(task))
    .flatMap((row) =>
      row.kind === "task" ? [row] : rowsAt<TaskRow>(ledger, oldestFirst(row.publishers)),
    )
    .filter(wasUndemanded);
}

/** The publishers of the buffered topics that a task names, and that have dropped events. */
function* publishersToRepeat(ledger: Ledger, task: TaskRow, seen: Set<Row>): Generator<TaskRow> {
  for (const topic of rowsAt(ledger, namedBy(task))) {
    const hasDropped = topic.kind === "topic" && topic.buffer && topic.first > 0 && !topic.external;
    if (!hasDropped || seen.has(topic)) continue;
    seen.add(topic);
    yield* allTasks(ledger).filter((other) => other.links.writes.includes(topic.id));
  }
}

/** The tasks whose latest call has read this one's result without naming it. */
const resultReadersOf = (ledger: Ledger, task: TaskRow): TaskRow[] =>
  oldestFirst(task.outcome && task.reruns?.resultReaders).flatMap(({ task: id, call }) => {
    const reader = taskAt(ledger, id);
    return reader?.lastCall === call && (hasProduced(reader) || reader.reruns?.lastRun)
      ? [reader]
      : [];
  });

/** The tasks that name a task or one of its topics. */
function* dependentsOf(ledger: Ledger, task: TaskRow, seen: Set<Row>): Generator<TaskRow> {
  for (const source of [task, ...rowsAt(ledger, task.links.writes)]) {
    if (seen.has(source)) continue;
    seen.add(source);
    yield* rowsAt<TaskRow>(ledger, namersOf(source));
  }
}

/**
 * The roots and all that depend on them, each with the most direct of its causes. A task that lacks
 * its definition can only get one from the body that added it, so that is rerun too.
 */
export function findAffected(
  ledger: Ledger,
  roots: readonly TaskRow[],
  cause: RerunCause,
  lacksDefinition: (task: TaskRow) => boolean,
): Map<TaskRow, RerunCause> {
  const affected = new Map(roots.map((task) => [task, cause]));
  const include = (tasks: Iterable<TaskRow>, why: RerunCause): void => {
    for (const task of tasks) {
      const known = affected.get(task);
      if (!known || (known === "dependency" && why !== "demand")) affected.set(task, why);
    }
  };
  const [sources, buffers] = [new Set<Row>(), new Set<Row>()];
  for (const task of affected.keys()) {
    if (!hasProduced(task)) continue;
    const adder =
      cause !== "outdated" && lacksDefinition(task) && adderOf(ledger, task.origin ?? {});
    if (adder) affected.set(adder, "input");
    include(publishersToRepeat(ledger, task, buffers), "buffer");
    include(resultReadersOf(ledger, task), "added-task");
    include(dependentsOf(ledger, task, sources), "dependency");
  }
  for (const task of affected.keys()) include(undemandedBehind(ledger, task), "demand");
  return affected;
}
