import type { SavedTask, SavedTopic, StoredRun, StoredTask } from "../saving/format.js";
import { packValue, unpackValue } from "../saving/format.js";
import type { Ledger } from "../state/ledger.js";
import { allTopics, rowNamed, taskAt } from "../state/ledger.js";
import type { TaskRow, TopicEvent, TopicRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import type { Cursor } from "./record.js";
import { editRowTopics } from "./record.js";
import { record } from "./topics.js";

export function storeEvent(
  ledger: Ledger,
  { value, by }: TopicEvent,
): SavedTopic["events"][number] {
  const task = by === undefined ? undefined : taskAt(ledger, by);
  return { ...packValue(value), ...(task && { by: task.name }) };
}

export const describeTopic = ({
  name,
  external,
  closedByUser,
  first,
  buffer,
}: TopicRow): Omit<SavedTopic, "events"> => ({
  name,
  external,
  shut: closedByUser,
  trimmed: first,
  ...(buffer !== undefined && { buffered: true }),
});

export function storeReads({ topics }: TaskRow, isDone: boolean): Partial<StoredTask> {
  const stored: Partial<StoredTask> = {};
  if (topics?.cursors && !isDone)
    stored.cursors = [...topics.cursors.value].map(([topic, { next }]) => ({ topic, next }));
  if (topics?.missed) stored.missed = topics.missed.value;
  return stored;
}

export function restoreReads(task: TaskRow, { cursors, missed }: StoredTask): void {
  const cursorAt = (next: number): Cursor => ({ next, hasAsked: false, missed: 0 });
  if (cursors) {
    const byTopic = new Map(cursors.map(({ topic, next }) => [topic, cursorAt(next)]));
    editRowTopics(task).cursors = new Box(byTopic);
  }
  if (missed) editRowTopics(task).missed = new Box(missed);
}

/** A topic that will be sent again from its start has no place for its readers' old cursors. */
export function dropStaleCursors(ledger: Ledger, task: TaskRow): void {
  const cursors = task.topics?.cursors?.value;
  const hasPlace = ([name, { next }]: [string, Cursor]): boolean =>
    next <= ((rowNamed(ledger, name) as TopicRow | undefined)?.count ?? -1);
  if (cursors) editRowTopics(task).cursors = new Box(new Map([...cursors].filter(hasPlace)));
}

export function restoreTopics(ledger: Ledger, save: StoredRun): void {
  const savedTopics = new Map(save.topics.map((topic) => [topic.name, topic]));
  for (const topic of allTopics(ledger)) {
    const { shut = false, trimmed = 0, events = [] } = savedTopics.get(topic.name) ?? {};
    topic.closedByUser = shut || save.closed;
    topic.heldOpen &&= !topic.closedByUser;
    topic.first = topic.count = trimmed;
    for (const event of events) {
      const by = event.by === undefined ? undefined : ledger.constants.ids.get(event.by);
      record(topic, { value: unpackValue(event), by });
    }
  }
}

/**
 * Drops the events of the tasks that will start afresh, since their bodies will send them again.
 */
export function withoutEventsOf(
  topics: readonly SavedTopic[],
  tasks: readonly SavedTask[],
): SavedTopic[] {
  const names = new Set<string | undefined>(tasks.map(({ name }) => name));
  const rewritten = new Set(tasks.flatMap(({ edges }) => edges.out));
  return topics.map((topic) => {
    if (!rewritten.has(topic.name)) return topic;
    const events = topic.events.filter(({ by }) => !names.has(by));
    // Who sent the trimmed events is not known. They are taken to be sent again if all the others
    // are.
    const isSentAgain = events.length === 0 && !topic.external;
    // Its readers' places would no longer fit the events that are left.
    if (topic.buffered && !isSentAgain) return topic;
    return { ...topic, events, trimmed: isSentAgain ? 0 : topic.trimmed };
  });
}
