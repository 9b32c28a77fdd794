import { addReference } from "../retention/hooks.js";
import type { Ledger } from "../state/ledger.js";
import { taskAt, topicAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { append } from "../state/structures/list.js";
import { editRowTopics } from "./record.js";

/** Enters a task among the publishers of its topics. */
export function registerPublisher(ledger: Ledger, { id, links }: TaskRow): void {
  const isUnsettled = (other: number): boolean => {
    const task = taskAt(ledger, other);
    return !!task && !task.outcome;
  };
  for (const written of links.writes) {
    const topic = topicAt(ledger, written);
    topic.publishers = append(topic.publishers, id, isUnsettled);
    topic.unsettledPublishers++;
    addReference(ledger, topic);
  }
}

export function forgetMissed(task: TaskRow): void {
  if (task.topics?.missed) editRowTopics(task).missed = undefined;
}

/** A new call has missed nothing yet, and is the likeliest publisher of its topics. */
export function startTopics(ledger: Ledger, task: TaskRow): void {
  forgetMissed(task);
  for (const id of task.links.writes) topicAt(ledger, id).latestPublisher = task.id;
}

/** A task that is rerun reads its buffered topics from their starts. */
export function forgetCursors(task: TaskRow): void {
  if (task.topics?.cursors) editRowTopics(task).cursors = undefined;
}
