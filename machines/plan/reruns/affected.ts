import { wasUndemanded } from "../dependencies/settle.js";
import type { Ledger } from "../state/ledger.js";
import { adderOf, allTasks, rowsAt, taskAt } from "../state/ledger.js";
import type { Row, TaskRow, TopicRow } from "../state/rows.js";
import { hasProduced, namedBy, namersOf } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";
import { cursorOf, resumesAt } from "../topics/cursors.js";
import { isDropped } from "./hooks.js";

/** Why a task is put back to its start. */
export type RerunCause =
  /** Its `rerun` was called. */
  | "asked"
  /** Its `retry` was called, or that of a task which needs it. */
  | "retry"
  /** A refresh has given it another result. */
  | "refresh"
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

const bufferedSourcesOf = (ledger: Ledger, task: TaskRow): TopicRow[] =>
  rowsAt(ledger, namedBy(task)).filter(
    (row): row is TopicRow => row.kind === "topic" && !!row.buffer,
  );

/** The publishers of the buffered topics that a task names, and that have dropped events. */
function* publishersToRepeat(ledger: Ledger, task: TaskRow, seen: Set<Row>): Generator<TaskRow> {
  for (const topic of bufferedSourcesOf(ledger, task)) {
    if (topic.first === 0 || topic.external || seen.has(topic)) continue;
    seen.add(topic);
    yield* allTasks(ledger).filter((other) => other.links.writes.includes(topic.id));
  }
}

/** Whether a task has a checkpoint, and the events that it would go on with are there or gone for good. */
function couldGoOn(ledger: Ledger, task: TaskRow): boolean {
  const hasEvents = (topic: TopicRow): boolean =>
    topic.external || resumesAt(cursorOf(task, topic)) >= topic.first;
  return !!task.checkpoint && bufferedSourcesOf(ledger, task).every(hasEvents);
}

/** The tasks whose latest call has read this one's result without naming it. */
const resultReadersOf = (ledger: Ledger, task: TaskRow): TaskRow[] =>
  oldestFirst(task.outcome && task.reruns?.resultReaders).flatMap(({ task: id, call }) => {
    const reader = taskAt(ledger, id);
    return reader?.lastCall === call && (hasProduced(reader) || reader.reruns?.lastRun)
      ? [reader]
      : [];
  });

/** What one rerun takes back. */
export interface Affected {
  /** Each task with the most direct of its causes. */
  readonly causes: Map<TaskRow, RerunCause>;
  /** Those that keep their checkpoints, their places and their events. The others start over. */
  readonly goingOn: Set<TaskRow>;
}

/**
 * The roots and all that depend on them. A task that lacks its definition can only get one from the
 * body that added it, so that is rerun too.
 *
 * A task that is tried again goes on from its checkpoint, and so does a reader of its buffered topics
 * that has one. If another reader needs events that are gone, their publishers start over.
 */
export function findAffected(
  ledger: Ledger,
  roots: readonly TaskRow[],
  cause: RerunCause,
  lacksDefinition: (task: TaskRow) => boolean,
): Affected {
  const causes = new Map<TaskRow, RerunCause>();
  const goingOn = new Set<TaskRow>();
  const queue: TaskRow[] = [];
  const include = (tasks: Iterable<TaskRow>, why: RerunCause, mayGoOn = false): void => {
    for (const task of tasks) {
      const known = causes.get(task);
      if (!known && why !== cause && isDropped(task)) continue;
      if (!known || (known === "dependency" && why !== "demand")) causes.set(task, why);
      if (!known && mayGoOn && couldGoOn(ledger, task)) goingOn.add(task);
      // One that turns out to start over is visited again.
      if (!known || (!mayGoOn && goingOn.delete(task))) queue.push(task);
    }
  };
  const isRetried = ({ phase }: TaskRow): boolean =>
    cause === "retry" || (cause === "asked" && phase === "failed");
  for (const root of roots) include([root], cause, isRetried(root));
  const [kept, takenBack, buffers] = [new Set<Row>(), new Set<Row>(), new Set<Row>()];
  for (const task of queue) {
    // What comes after a task that a refresh has set going shows a result from before that, too.
    if (!hasProduced(task) && !task.reruns?.showsPrevious) continue;
    const goesOn = goingOn.has(task);
    const adder =
      cause !== "outdated" && lacksDefinition(task) && adderOf(ledger, task.origin ?? {});
    if (adder) {
      include([adder], "input");
      causes.set(adder, "input");
    }
    if (!goesOn) include(publishersToRepeat(ledger, task, buffers), "buffer");
    include(resultReadersOf(ledger, task), "added-task");
    for (const source of [task, ...rowsAt(ledger, task.links.writes)]) {
      const isKept =
        goesOn &&
        source.kind === "topic" &&
        !!source.buffer &&
        source.name !== task.links.spec.errorTo;
      const seen = isKept ? kept : takenBack;
      if (seen.has(source)) continue;
      seen.add(source);
      include(rowsAt<TaskRow>(ledger, namersOf(source)), "dependency", isKept);
    }
  }
  for (const task of causes.keys()) {
    for (const lazy of undemandedBehind(ledger, task))
      if (!causes.has(lazy)) causes.set(lazy, "demand");
  }
  return { causes, goingOn };
}
