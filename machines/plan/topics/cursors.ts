import type { Ledger } from "../state/ledger.js";
import { rowsAt } from "../state/ledger.js";
import type { TaskRow, TopicRow } from "../state/rows.js";
import { isSettled } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { withRange } from "../state/structures/table.js";
import type { Cursor } from "./record.js";
import { editRowTopics } from "./record.js";

/** How many events are kept for a reader beyond `buffer`, for when it goes back to its checkpoint. */
const MOST_KEPT = 10_000;

/** Where a task is in a buffered topic. One that has not begun to read keeps all that is left. */
export function cursorOf(task: TaskRow, topic: TopicRow): Cursor {
  const cursor = task.topics?.cursors?.value.get(topic.name);
  if (cursor) return cursor;
  const committed = task.checkpoint && { next: topic.first, isInHand: false };
  return { next: topic.first, hasAsked: false, committed };
}

export function setCursor(task: TaskRow, topic: string, cursor: Cursor): void {
  editRowTopics(task).cursors = new Box(new Map(task.topics?.cursors?.value).set(topic, cursor));
}

/** The event with which a task's next call would go on. */
export const resumesAt = ({ committed, next }: Cursor): number => committed?.next ?? next;

function readersOf(ledger: Ledger, { referrers }: TopicRow): TaskRow[] {
  return rowsAt(ledger, oldestFirst(referrers.reads).concat(oldestFirst(referrers.after)));
}

function unreadBy(task: TaskRow, topic: TopicRow): number {
  if (isSettled(task)) return 0;
  const { next, hasAsked } = cursorOf(task, topic);
  return topic.count - next - Number(hasAsked);
}

/** A reader that has more than `buffer` events to read, if there is one. */
export const laggingReader = (ledger: Ledger, topic: TopicRow): TaskRow | undefined =>
  readersOf(ledger, topic).find((task) => unreadBy(task, topic) > (topic.buffer ?? Infinity));

/** How many more events can be published before a reader lags. */
export function roomIn(ledger: Ledger, topic: TopicRow): number {
  const buffer = topic.buffer ?? Infinity;
  const open = readersOf(ledger, topic).filter((task) => !isSettled(task));
  return open.reduce((room, task) => Math.min(room, buffer - unreadBy(task, topic)), Infinity);
}

/** The first event that a reader may yet want. One that has failed holds no publisher back. */
function firstWantedBy(task: TaskRow, topic: TopicRow, newest: number): number {
  const cursor = cursorOf(task, topic);
  if (!isSettled(task)) return Math.max(resumesAt(cursor), cursor.next - MOST_KEPT);
  const mayGoOn = task.phase === "failed" || (task.phase === "cancelled" && task.topics?.cursors);
  return mayGoOn ? Math.max(resumesAt(cursor), newest - MOST_KEPT) : Infinity;
}

/** Drops the events before this one. */
export function dropEventsBefore(topic: TopicRow, index: number): void {
  if (index <= topic.first) return;
  topic.events = withRange(topic.events, topic.first, index, () => undefined);
  topic.first = index;
}

/** Drops the events that no reader will want again, but for the latest `buffer`. */
export function trimBuffer(ledger: Ledger, topic: TopicRow): void {
  const newest = topic.count - (topic.buffer ?? Infinity);
  if (newest <= topic.first) return;
  const wanted = readersOf(ledger, topic).map((task) => firstWantedBy(task, topic, newest));
  dropEventsBefore(
    topic,
    wanted.reduce((a, b) => Math.min(a, b), newest),
  );
}
