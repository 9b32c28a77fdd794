import type { PlaceIn } from "../../task/task-event.js";
import type { Ledger } from "../state/ledger.js";
import { rowNamed } from "../state/ledger.js";
import type { TaskRow, TopicRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { cursorOf, resumesAt, setCursor } from "./cursors.js";
import type { Place } from "./record.js";
import { editRowTopics } from "./record.js";

// A checkpoint is a commit: it and a task's places in buffered streams are made, kept and dropped
// together.

/** Records a checkpoint with the places that its body was at. Any other is where the task last was. */
export function commit(
  ledger: Ledger,
  task: TaskRow,
  value: unknown,
  places: readonly PlaceIn[] = [],
): void {
  task.checkpoint = new Box(value);
  const given = new Map(places.map(({ topic, ...place }): [string, Place] => [topic, place]));
  for (const name of new Set([...given.keys(), ...(task.topics?.cursors?.value.keys() ?? [])])) {
    const topic = rowNamed(ledger, name) as TopicRow;
    const cursor = cursorOf(task, topic);
    const committed = given.get(name) ?? { next: cursor.next, isInHand: false };
    setCursor(task, name, { ...cursor, committed });
  }
}

/** Takes a task's places back to where its next call goes on, and counts the events that are gone. */
export function rewind(ledger: Ledger, task: TaskRow): void {
  for (const [name, cursor] of task.topics?.cursors?.value ?? []) {
    const { first } = rowNamed(ledger, name) as TopicRow;
    const gone = first - resumesAt(cursor);
    if (gone > 0 && cursor.committed) countMissed(task, name, missedIn(task, name) + gone);
    const next = Math.max(first, resumesAt(cursor));
    const hasAsked = cursor.hasAsked && next === cursor.next;
    setCursor(task, name, {
      next,
      hasAsked,
      committed: cursor.committed && { next, isInHand: false },
    });
  }
}

const missedIn = ({ topics }: TaskRow, name: string): number =>
  new Map(Object.entries(topics?.missed?.value ?? {})).get(name) ?? 0;

/** Notes that a task has missed at least this many events of a topic. */
export function countMissed(task: TaskRow, name: string, missed: number): void {
  if (missed > missedIn(task, name))
    editRowTopics(task).missed = new Box({ ...task.topics?.missed?.value, [name]: missed });
}
