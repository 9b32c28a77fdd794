import { afterSettled } from "../dependencies/readiness.js";
import type { LastRun } from "../reruns/record.js";
import { rowNamed, rowsAt, taskAt, topicAt } from "../state/ledger.js";
import type { Row, TaskRow, TopicEvent, TopicRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { itemsOf, withRange } from "../state/structures/table.js";
import { checkForDeadlock, requestDeadlockCheck } from "../waits/checks.js";
import { dropEventsBefore, trimBuffer } from "./cursors.js";
import { answerReaders } from "./reads.js";

/** Tells the tasks whose `after` names this row that it holds them up no longer. */
export function releaseAfterDependents(step: Step, source: Row): void {
  for (const task of rowsAt<TaskRow>(step.ledger, oldestFirst(source.referrers.after))) {
    afterSettled(step, task, source);
  }
}

/** Adds events to a topic's history. */
export function record(topic: TopicRow, events: readonly TopicEvent[]): void {
  const { count } = topic;
  topic.count += events.length;
  topic.events = withRange(
    topic.events,
    count,
    topic.count,
    (index) => new Box(events[index - count] as TopicEvent),
  );
  dropEventsBefore(topic, topic.count - topic.history);
}

export function publish(step: Step, topic: TopicRow, events: readonly TopicEvent[]): void {
  const { id, name, count: index, serial } = topic;
  const values = events.map(({ value }) => value);
  record(topic, events);
  topic.serial += events.length;
  trimBuffer(step.ledger, topic);
  step.effects.push({ kind: "route", topic: id, name, index, serial, values });
  answerReaders(step, topic, { kind: "value", value: values[0] });
  if (index > 0) return;
  releaseAfterDependents(step, topic);
  step.priorityChecks.add(id);
}

export function publishFrom(step: Step, task: TaskRow, name: string, value: unknown): void {
  const topic = rowNamed(step.ledger, name);
  if (topic?.kind === "topic") publish(step, topic, [{ value, by: task.id }]);
}

export function closeIfFinished(step: Step, topic: TopicRow): void {
  if (topic.heldOpen || topic.closed) return;
  if (topic.unsettledPublishers > 0) {
    checkForDeadlock(step, topic);
    return;
  }
  topic.closed = true;
  answerReaders(step, topic);
  if (topic.count === 0) releaseAfterDependents(step, topic);
}

/** Stops keeping a topic open for events from outside. `byUser` makes that last through a save. */
export function releaseTopic(step: Step, topic: TopicRow, byUser: boolean): void {
  topic.heldOpen = false;
  if (byUser) topic.closedByUser = true;
  requestDeadlockCheck(step.ledger);
  closeIfFinished(step, topic);
}

/** Notes a publisher's failure, for the readers who find the topic closed. */
export function recordFailure(topic: TopicRow, task: TaskRow, error: unknown): void {
  topic.failure ??= new Box(error);
  if (task.links.spec.errorTo === undefined) topic.unmappedFailure ??= new Box(error);
}

/** Sends a settled task's outcome to its `out`, and closes what it was the last to publish to. */
export function publishOutcome(step: Step, task: TaskRow, reused: LastRun["events"]): void {
  const { spec, writes } = task.links;
  if (writes.length === 0) return;
  const outcome = task.outcome?.value;
  const unsent = task.settlement?.isRestored ? undefined : outcome;
  if (unsent?.state === "done") {
    for (const { topic, value } of reused ?? []) publishFrom(step, task, topic, value);
    for (const name of spec.resultTo) publishFrom(step, task, name, unsent.result);
  } else if (unsent?.state === "failed" && spec.errorTo !== undefined) {
    publishFrom(step, task, spec.errorTo, unsent.error);
  }
  for (const id of writes) {
    const topic = topicAt(step.ledger, id);
    if (outcome?.state === "failed") {
      recordFailure(topic, task, outcome.error);
      const isFailed = (other: number): boolean => taskAt(step.ledger, other)?.phase === "failed";
      topic.failedPublishers = append(topic.failedPublishers, task.id, isFailed);
    }
    topic.unsettledPublishers--;
    closeIfFinished(step, topic);
  }
}

/** The values that a late reader of a row gets, and the index of the first. */
export function historyOf(source: Row): { from: number; values: unknown[] } {
  if (source.kind === "topic") {
    const values = itemsOf(source.events).map((event) => event.value.value);
    return { from: source.first, values };
  }
  const outcome = source.outcome?.value;
  return { from: 0, values: outcome?.state === "done" ? [outcome.result] : [] };
}
