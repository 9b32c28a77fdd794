import type { Answer, BodyEvent } from "../../task/task-event.js";
import { forgetCrashes } from "../calls/hooks.js";
import { rowNamed, taskAt, topicAt } from "../state/ledger.js";
import type { TaskRow, TopicRow } from "../state/rows.js";
import { isRunningUnaborted } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { oldestFirst } from "../state/structures/list.js";
import { cursorOf, laggingReader, resumesAt, setCursor, trimBuffer } from "./cursors.js";
import { block, endRead } from "./reads.js";
import { Read } from "./record.js";

// A publisher's wait for room is a read of the reader that lags. So it lends its slot, donates its
// priority, and shows in the search for deadlocks, as any read does.

const ROOM: Answer = { kind: "end" };

function waitFor(
  step: Step,
  publisher: TaskRow,
  reader: TaskRow,
  key: number,
  topic: TopicRow,
): void {
  block(
    step,
    publisher,
    reader,
    new Read(publisher.id, publisher.lastCall, key, reader.id, 0, false, topic.id),
  );
}

export function awaitRoom(
  step: Step,
  task: TaskRow,
  { topic: name, read }: Extract<BodyEvent, { type: "body.awaitRoom" }>,
): void {
  const topic = rowNamed(step.ledger, name);
  if (!isRunningUnaborted(task) || topic?.kind !== "topic") return;
  const reader = laggingReader(step.ledger, topic);
  if (reader) waitFor(step, task, reader, read, topic);
  else step.send(task, { type: "topic.answer", topic: name, read, answer: ROOM });
}

/**
 * Lets the publishers go on that wait for a reader which has read on or settled, or has them wait
 * for the next.
 */
export function releasePublishers(step: Step, reader: TaskRow): void {
  const { ledger } = step;
  for (const read of oldestFirst(reader.topics?.pendingReads)) {
    const publisher = read.roomIn === undefined ? undefined : taskAt(ledger, read.task);
    if (!publisher || !oldestFirst(publisher.topics?.reads).includes(read)) continue;
    const topic = topicAt(ledger, read.roomIn as number);
    const next = laggingReader(ledger, topic);
    if (next?.id === reader.id) continue;
    if (next) waitFor(step, publisher, next, read.key, topic);
    endRead(step, read, next ? undefined : ROOM);
  }
}

/**
 * A stream's request for an event of a buffered topic says that it has finished with those before.
 */
export function moveCursor(step: Step, task: TaskRow, name: string, from: number): void {
  const topic = rowNamed(step.ledger, name);
  if (topic?.kind !== "topic" || topic.buffer === undefined || !isRunningUnaborted(task)) return;
  const cursor = cursorOf(task, topic);
  let { committed } = cursor;
  if (committed?.isInHand && from > committed.next)
    committed = { next: committed.next + 1, isInHand: false };
  setCursor(task, name, { next: from, hasAsked: true, committed });
  if (resumesAt({ next: from, hasAsked: true, committed }) > resumesAt(cursor)) forgetCrashes(task);
  trimBuffer(step.ledger, topic);
  releasePublishers(step, task);
}
