import type { Answer, BodyEvent } from "../../task/task-event.js";
import { describeNearMiss } from "../dependencies/near-miss.js";
import { raisePriority } from "../dependencies/priority.js";
import { enqueue } from "../limits/queue.js";
import { beginWaiting, endWaiting, takeSlotBack } from "../limits/resources.js";
import { recordRead } from "../reruns/hooks.js";
import { setPhase } from "../state/counts.js";
import { type Ledger, rowAt, rowNamed, taskAt } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import { isRunningUnaborted, type Row, type TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, listOf, oldestFirst } from "../state/structures/list.js";
import { getItem } from "../state/structures/table.js";
import { quote } from "../state/wording.js";
import { checkForDeadlock } from "../waits/checks.js";
import { isOpen, openReadsOf } from "../waits/wait-graph.js";
import { forgetAnswer, markAnswered, noteAnswer } from "./answers.js";
import { countMissed } from "./commit.js";
import { editRowTopics, editTopics, Read } from "./record.js";

function nothingFrom(ledger: Ledger, source: Row, read: Read, failure: Box | undefined): Answer {
  if (failure) return { kind: "error", error: failure.value };
  if (read.stream) return { kind: "end" };
  const message = `Topic ${quote(source.name)} closed with no value${describeNearMiss(ledger, source)}.`;
  return { kind: "error", error: new PlanError("no-value", message) };
}

/** The answer that a source has for a read, if it has one yet. */
function answerFrom(ledger: Ledger, source: Row, read: Read): Answer | undefined {
  if (source.kind === "topic") {
    if (source.count > read.from) {
      return { kind: "value", value: getItem(source.events, read.from)?.value.value };
    }
    if (!source.closed) return undefined;
    return nothingFrom(ledger, source, read, read.stream ? source.unmappedFailure : source.failure);
  }
  const outcome = source.outcome?.value;
  if (!outcome) return undefined;
  if (outcome.state === "done") return { kind: "value", value: outcome.result };
  const mapped = read.stream && source.links.spec.errorTo !== undefined;
  const failure = outcome.state === "failed" && !mapped ? new Box(outcome.error) : undefined;
  return nothingFrom(ledger, source, read, failure);
}

function sendAnswer(step: Step, task: TaskRow, topic: string, read: Read, answer: Answer): void {
  step.send(task, { type: "topic.answer", topic, read: read.key, answer });
}

function sendHeldAnswer(step: Step, task: TaskRow): void {
  const held = task.topics?.heldAnswer?.value;
  editRowTopics(task).heldAnswer = undefined;
  task.queueEntry = undefined;
  if (held) sendAnswer(step, task, held.topic, held.read, held.answer);
}

/** Has a body wait for a read, which lends its slot. */
export function block(step: Step, task: TaskRow, source: Row, read: Read): void {
  const { ledger } = step;
  if (task.phase !== "blocked") {
    // With a new read outstanding, an answer that waited for a slot is no longer the last.
    if (task.phase === "resuming") sendHeldAnswer(step, task);
    else step.send(task, { type: "task.block" });
    setPhase(step.ledger, task, "blocked");
    beginWaiting(ledger, task);
  }
  forgetAnswer(task);
  const stillOpen = (other: Read): boolean => isOpen(ledger, other);
  editRowTopics(task).openReads++;
  editRowTopics(task).lastRead = ++editTopics(ledger).readCounter;
  editRowTopics(task).reads = append(task.topics?.reads, read, stillOpen);
  editRowTopics(source).pendingReads = append(source.topics?.pendingReads, read, stillOpen);
  checkForDeadlock(step, task);
  // A stream donates priority for the whole attempt, or every event would re-rank all of the
  // publishers.
  if (
    read.stream &&
    source.kind === "topic" &&
    !oldestFirst(task.topics?.streams).includes(source.id)
  ) {
    editRowTopics(task).streams = append(task.topics?.streams, source.id);
    source.streamers = append(
      source.streamers,
      task.id,
      (id) => !!taskAt(ledger, id)?.topics?.streams,
    );
  }
  raisePriority(step, source, task.priority);
}

/** Answers a body's read, or blocks the body on it, which lends its slot. */
export function startRead(
  step: Step,
  task: TaskRow,
  { topic, read: key, from }: Extract<BodyEvent, { type: "body.read" }>,
): void {
  const source = rowNamed(step.ledger, topic);
  if (!isRunningUnaborted(task)) return;
  if (!source) {
    // An added task that has settled and been forgotten. Its handle has the outcome.
    step.send(task, { type: "topic.answer", topic, read: key, answer: { kind: "end" } });
    return;
  }
  recordRead(step, task, source);
  const index = from ?? (source.kind === "topic" ? source.first : 0);
  const read = new Read(task.id, task.lastCall, key, source.id, index, from !== undefined);
  const answer = answerFrom(step.ledger, source, read);
  if (answer) sendAnswer(step, task, topic, read, answer);
  else block(step, task, source, read);
}

/** Takes in that a body has opened a stream, and maybe too late for some events. */
export function openStream(
  step: Step,
  task: TaskRow,
  { topic, missed }: Extract<BodyEvent, { type: "body.stream" }>,
): void {
  const source = rowNamed(step.ledger, topic);
  if (!source || !isRunningUnaborted(task)) return;
  recordRead(step, task, source);
  countMissed(task, topic, missed);
}

function answerRead(step: Step, source: Row, read: Read, answer: Answer): void {
  const { ledger } = step;
  const task = taskAt(ledger, read.task);
  if (task?.phase !== "blocked" || task.lastCall !== read.call) return;
  editRowTopics(task).lastRead = ++editTopics(ledger).readCounter;
  markAnswered(task, step.now);
  if (!read.stream) step.priorityChecks.add(source.id);
  if (--editRowTopics(task).openReads > 0) {
    sendAnswer(step, task, source.name, read, answer);
    checkForDeadlock(step, task);
    return;
  }
  setPhase(step.ledger, task, "resuming");
  editRowTopics(task).reads = undefined;
  editRowTopics(task).heldAnswer = new Box({ read, topic: source.name, answer });
  endWaiting(ledger, task);
  enqueue(step, task);
}

/** Answers all who read a source that has just had an event, or is over and gives no `answer`. */
export function answerReaders(step: Step, source: Row, answer?: Answer): void {
  if (step.ledger.topics?.restoredWaiters) noteAnswer(step, source);
  const reads = oldestFirst(source.topics?.pendingReads);
  if (reads.length > 0) editRowTopics(source).pendingReads = undefined;
  for (const read of reads) {
    answerRead(step, source, read, answer ?? (answerFrom(step.ledger, source, read) as Answer));
  }
}

/**
 * Ends one read that its source has no answer for. With no `answer`, another has taken its place.
 */
export function endRead(step: Step, read: Read, answer: Answer | undefined): void {
  const source = rowAt(step.ledger, read.source) as Row;
  const task = taskAt(step.ledger, read.task) as TaskRow;
  editRowTopics(task).reads = listOf(
    oldestFirst(task.topics?.reads).filter((other) => other !== read),
  );
  editRowTopics(source).pendingReads = listOf(
    oldestFirst(source.topics?.pendingReads).filter((other) => other !== read),
  );
  if (answer) answerRead(step, source, read, answer);
  else {
    editRowTopics(task).openReads--;
    step.priorityChecks.add(source.id);
  }
}

/** Ends the read of a stream that its body has left. */
export function withdrawRead(step: Step, task: TaskRow, { read: key }: { read: number }): void {
  const read = openReadsOf(step.ledger, task).find((open) => open.key === key);
  if (read) endRead(step, read, { kind: "end" });
}

/** Gives a resuming body its slot back, and with it the answer to its last read. */
export function resume(step: Step, task: TaskRow): void {
  setPhase(step.ledger, task, "working");
  takeSlotBack(step.ledger, task);
  step.send(task, { type: "task.unblock" });
  sendHeldAnswer(step, task);
}

/** Forgets the reads of a body that has ended or been aborted. Its phase must change next. */
export function dropReads(step: Step, task: TaskRow): void {
  const { ledger } = step;
  if (task.topics?.streams) {
    for (const id of oldestFirst(task.topics?.streams)) step.priorityChecks.add(id);
    editRowTopics(task).streams = undefined;
  }
  if (task.phase === "resuming") {
    editRowTopics(task).heldAnswer = undefined;
    task.queueEntry = undefined;
  } else if (task.phase === "blocked") {
    for (const read of openReadsOf(ledger, task)) step.priorityChecks.add(read.source);
    endWaiting(ledger, task);
    editRowTopics(task).reads = undefined;
    editRowTopics(task).openReads = 0;
  }
}
