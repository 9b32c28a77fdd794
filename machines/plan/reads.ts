import type { Answer, BodyEvent } from "../task/task-event.js";
import { rowAt, rowNamed, taskAt } from "./ledger.js";
import { PlanError } from "./plan-error.js";
import { pull } from "./priority.js";
import { enqueue } from "./queue.js";
import { countBlocked, returnSlot, takeSlot } from "./resources.js";
import { isHeard, Read, type Row, type TaskRow } from "./rows.js";
import type { Step } from "./step.js";
import { Box } from "./structures/box.js";
import { append, listOf, oldestFirst } from "./structures/list.js";
import { getItem } from "./structures/table.js";
import { isOpen, openReadsOf } from "./waits.js";
import { quote } from "./wording.js";

function nothingFrom(source: Row, read: Read, failure: Box | undefined): Answer {
  if (failure) return { kind: "error", error: failure.value };
  if (read.stream) return { kind: "end" };
  const message = `Topic ${quote(source.name)} closed with no value.`;
  return { kind: "error", error: new PlanError("no-value", message) };
}

/** The answer that a source has for a read, if it has one yet. */
function answerFrom(source: Row, read: Read): Answer | undefined {
  if (source.kind === "topic") {
    if (source.count > read.from) {
      return { kind: "value", value: getItem(source.events, read.from)?.value.value };
    }
    if (!source.closed) return undefined;
    return nothingFrom(source, read, read.stream ? source.unmappedFailure : source.failure);
  }
  const outcome = source.outcome?.value;
  if (!outcome) return undefined;
  if (outcome.state === "done") return { kind: "value", value: outcome.result };
  const mapped = read.stream && source.wiring.spec.errorTo !== undefined;
  const failure = outcome.state === "failed" && !mapped ? new Box(outcome.error) : undefined;
  return nothingFrom(source, read, failure);
}

function tellAnswer(step: Step, task: TaskRow, topic: string, read: Read, answer: Answer): void {
  step.tell(task, { type: "topic.answer", topic, read: read.key, answer });
}

function tellHeldAnswer(step: Step, task: TaskRow): void {
  const held = task.withheld?.value;
  task.withheld = undefined;
  task.ticket = undefined;
  if (held) tellAnswer(step, task, held.topic, held.read, held.answer);
}

function block(step: Step, task: TaskRow, source: Row, read: Read): void {
  const { ledger } = step;
  if (task.phase !== "blocked") {
    // With a new read outstanding, an answer that waited for a slot is no longer the last.
    if (task.phase === "resuming") tellHeldAnswer(step, task);
    else step.tell(task, { type: "task.block" });
    task.phase = "blocked";
    returnSlot(ledger, task);
    countBlocked(ledger, task, 1);
  }
  const stillOpen = (other: Read): boolean => isOpen(ledger, other);
  task.openReads++;
  task.lastRead = ++ledger.readCounter;
  task.reads = append(task.reads, read, stillOpen);
  source.readers = append(source.readers, read, stillOpen);
  step.suspect(task);
  // A stream pulls for the whole attempt, or every event would re-rank all of the publishers.
  if (read.stream && source.kind === "topic" && !oldestFirst(task.streams).includes(source.id)) {
    task.streams = append(task.streams, source.id);
    source.streamers = append(source.streamers, task.id, (id) => !!taskAt(ledger, id)?.streams);
  }
  pull(step, source, task.priority);
}

/** Answers a body's read, or blocks the body on it, which lends its slot. */
export function startRead(
  step: Step,
  task: TaskRow,
  { topic, read: key, from }: Extract<BodyEvent, { type: "body.read" }>,
): void {
  const source = rowNamed(step.ledger, topic);
  if (!isHeard(task)) return;
  if (!source) {
    // An added task that has settled and been forgotten. Its handle has the outcome.
    step.tell(task, { type: "topic.answer", topic, read: key, answer: { kind: "end" } });
    return;
  }
  const index = from ?? (source.kind === "topic" ? source.first : 0);
  const read = new Read(task.id, task.attempts, key, source.id, index, from !== undefined);
  const answer = answerFrom(source, read);
  if (answer) tellAnswer(step, task, topic, read, answer);
  else block(step, task, source, read);
}

function answerRead(step: Step, source: Row, read: Read, answer: Answer): void {
  const { ledger } = step;
  const task = taskAt(ledger, read.task);
  if (task?.phase !== "blocked" || task.attempts !== read.attempt) return;
  task.lastRead = ++ledger.readCounter;
  if (!read.stream) step.slack.add(source.id);
  if (--task.openReads > 0) {
    tellAnswer(step, task, source.name, read, answer);
    step.suspect(task);
    return;
  }
  task.phase = "resuming";
  task.reads = undefined;
  task.withheld = new Box({ read, topic: source.name, answer });
  countBlocked(ledger, task, -1);
  enqueue(ledger, task);
}

/** Answers all who read a source that has just had an event, or is over and gives no `answer`. */
export function answerReaders(step: Step, source: Row, answer?: Answer): void {
  const reads = oldestFirst(source.readers);
  source.readers = undefined;
  for (const read of reads) {
    answerRead(step, source, read, answer ?? (answerFrom(source, read) as Answer));
  }
}

/** Ends one read that its source has no answer for. */
export function endRead(step: Step, read: Read, answer: Answer): void {
  const source = rowAt(step.ledger, read.source) as Row;
  const task = taskAt(step.ledger, read.task) as TaskRow;
  task.reads = listOf(oldestFirst(task.reads).filter((other) => other !== read));
  source.readers = listOf(oldestFirst(source.readers).filter((other) => other !== read));
  answerRead(step, source, read, answer);
}

/** Ends the read of a stream that its body has left. */
export function withdrawRead(step: Step, task: TaskRow, { read: key }: { read: number }): void {
  const read = openReadsOf(step.ledger, task).find((open) => open.key === key);
  if (read) endRead(step, read, { kind: "end" });
}

/** Gives a resuming body its slot back, and with it the answer to its last read. */
export function resume(step: Step, task: TaskRow): void {
  task.phase = "working";
  takeSlot(step.ledger, task);
  step.tell(task, { type: "task.unblock" });
  tellHeldAnswer(step, task);
}

/** Forgets the reads of a body that has ended or been aborted. Its phase must change next. */
export function dropReads(step: Step, task: TaskRow): void {
  const { ledger } = step;
  if (task.streams) {
    for (const id of oldestFirst(task.streams)) step.slack.add(id);
    task.streams = undefined;
  }
  if (task.phase === "resuming") {
    task.withheld = undefined;
    task.ticket = undefined;
  } else if (task.phase === "blocked") {
    for (const read of openReadsOf(ledger, task)) step.slack.add(read.source);
    countBlocked(ledger, task, -1);
    task.reads = undefined;
    task.openReads = 0;
  }
}
