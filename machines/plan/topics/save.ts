import type { SavedTopic, StoredRun, StoredTask } from "../saving/format.js";
import { packValue, unpackValue } from "../saving/format.js";
import type { Ledger } from "../state/ledger.js";
import { allTopics, rowNamed, rowsAt, taskAt } from "../state/ledger.js";
import type { Row, TaskRow, TopicEvent, TopicRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append } from "../state/structures/list.js";
import { openReadsOf } from "../waits/wait-graph.js";
import { resumesAt, setCursor } from "./cursors.js";
import type { Cursor } from "./record.js";
import { editRowTopics, editTopics } from "./record.js";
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
  hasForgottenPublisher,
}: TopicRow): Omit<SavedTopic, "events"> => ({
  name,
  external,
  shut: closedByUser,
  trimmed: first,
  ...(buffer !== undefined && { buffered: true }),
  ...(hasForgottenPublisher && { forgotten: true }),
});

/** A save has only the place at which each buffered stream goes on. */
export function storeReads({ topics }: TaskRow, isDone: boolean): Partial<StoredTask> {
  const stored: Partial<StoredTask> = {};
  if (topics?.cursors && !isDone)
    stored.cursors = [...topics.cursors.value].map(([topic, cursor]) => ({
      topic,
      next: resumesAt(cursor),
    }));
  if (topics?.missed) stored.missed = topics.missed.value;
  return stored;
}

/** What an unsettled task waits to read, or when it got that. */
export function storeWaits(ledger: Ledger, task: TaskRow): Partial<StoredTask> {
  if (!task.topics) return {};
  const { savedWaits, answeredAt, extension } = task.topics;
  const matters = (row: Row): boolean =>
    task.links.spec.deadline < Infinity || (row.kind === "topic" && row.external);
  const sources = openReadsOf(ledger, task).flatMap((read) =>
    read.roomIn === undefined ? [read.source] : [],
  );
  const waitsOn = [
    ...new Set(
      savedWaits?.value ??
        rowsAt(ledger, sources)
          .filter(matters)
          .map(({ name }) => name),
    ),
  ];
  return {
    ...(waitsOn.length > 0 && { waitsOn }),
    ...(answeredAt !== undefined && { answeredAt }),
    ...(extension && { extension }),
  };
}

/** It comes last, so that nothing which the save already had counts as an answer. */
export function restoreWaits(
  { ledger }: Step,
  task: TaskRow,
  { waitsOn, answeredAt, extension = 0 }: StoredTask,
): void {
  if (answeredAt !== undefined) editRowTopics(task).answeredAt = answeredAt;
  if (extension > 0) editRowTopics(task).extension = extension;
  if (!waitsOn) return;
  editRowTopics(task).savedWaits = new Box(waitsOn);
  editTopics(ledger).restoredWaiters = append(ledger.topics?.restoredWaiters, task.id);
}

export function restoreReads(
  task: TaskRow,
  { cursors = [], missed, checkpoint }: StoredTask,
): void {
  for (const { topic, next } of cursors)
    setCursor(task, topic, {
      next,
      hasAsked: false,
      committed: checkpoint && { next, isInHand: false },
    });
  if (missed) editRowTopics(task).missed = new Box(missed);
}

/** Drops a task's places in topics that are gone, have no buffer now, or are sent again from their starts. */
export function dropStaleCursors(ledger: Ledger, task: TaskRow): void {
  const cursors = task.topics?.cursors?.value;
  const hasPlace = ([name, { next }]: [string, Cursor]): boolean => {
    const topic = rowNamed(ledger, name);
    return topic?.kind === "topic" && !!topic.buffer && next <= topic.count;
  };
  if (cursors) editRowTopics(task).cursors = new Box(new Map([...cursors].filter(hasPlace)));
}

export function restoreTopics(ledger: Ledger, save: StoredRun): void {
  const savedTopics = new Map(save.topics.map((topic) => [topic.name, topic]));
  for (const topic of allTopics(ledger)) {
    const { shut = false, trimmed = 0, events = [], forgotten } = savedTopics.get(topic.name) ?? {};
    topic.closedByUser = shut || save.closed;
    topic.heldOpen &&= !topic.closedByUser;
    topic.first = topic.count = trimmed;
    if (forgotten) topic.hasForgottenPublisher = true;
    const idOf = (name: string | undefined): number | undefined =>
      name === undefined ? name : ledger.constants.ids.get(name);
    record(
      topic,
      events.map((event) => ({ value: unpackValue(event), by: idOf(event.by) })),
    );
  }
}
