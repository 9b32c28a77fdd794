import type { Ledger } from "../state/ledger.js";
import { rowsAt } from "../state/ledger.js";
import type { TaskRow, TopicRow } from "../state/rows.js";
import { isSettled } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";
import { deleteItem } from "../state/structures/table.js";
import type { Cursor } from "./record.js";

/** Where a task is in a buffered topic. One that has not begun to read keeps all that is left. */
export function cursorOf(task: TaskRow, topic: TopicRow): Cursor {
  const cursor = task.topics?.cursors?.value.get(topic.name);
  const isValid = cursor && cursor.next >= topic.first && cursor.next <= topic.count;
  return isValid ? cursor : { next: topic.first, hasAsked: false, missed: topic.first };
}

/** The tasks that have declared a topic and may still read it. */
function readersOf(ledger: Ledger, topic: TopicRow): TaskRow[] {
  const ids = oldestFirst(topic.referrers.reads).concat(oldestFirst(topic.referrers.after));
  return rowsAt<TaskRow>(ledger, ids).filter((task) => !isSettled(task));
}

/** A reader that has more than `buffer` events to read, if there is one. */
export function laggingReader(ledger: Ledger, topic: TopicRow): TaskRow | undefined {
  return readersOf(ledger, topic).find((task) => {
    const { next, hasAsked } = cursorOf(task, topic);
    return topic.count - next - Number(hasAsked) > (topic.buffer ?? Infinity);
  });
}

/** Drops the events that every reader has finished with, but for the latest `buffer`. */
export function trimBuffer(ledger: Ledger, topic: TopicRow): void {
  let keepFrom = topic.count - (topic.buffer ?? Infinity);
  if (keepFrom <= topic.first) return;
  for (const task of readersOf(ledger, topic))
    keepFrom = Math.min(keepFrom, cursorOf(task, topic).next);
  while (topic.first < keepFrom) deleteItem(topic.events, topic.first++);
}
