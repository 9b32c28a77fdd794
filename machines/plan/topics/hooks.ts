import type { Ledger } from "../state/ledger.js";
import { allTasks, taskAt, topicAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { append } from "../state/structures/list.js";
import { markEarlyAnswer } from "./answers.js";
import { countMissed, rewind } from "./commit.js";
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
  }
}

/** A new call goes on from its task's checkpoint, and is the likeliest publisher of its topics. */
export function startTopics(step: Step, task: TaskRow): void {
  const { ledger } = step;
  markEarlyAnswer(step, task);
  if (task.topics?.cursors) rewind(ledger, task);
  for (const id of task.links.writes) topicAt(ledger, id).latestPublisher = task.id;
}

/** What the readers of a nested run have missed, its task has missed. */
export function adoptMissed(task: TaskRow, nested: Ledger): void {
  for (const { topics } of allTasks(nested)) {
    for (const [name, count] of Object.entries(topics?.missed?.value ?? {}))
      countMissed(task, name, count);
  }
}

/** A task that starts from nothing has no checkpoint, has read nothing, and has missed nothing. */
export function dropCommit(task: TaskRow): void {
  if (task.checkpoint) task.checkpoint = undefined;
  if (task.topics) Object.assign(editRowTopics(task), { cursors: undefined, missed: undefined });
}

/** The events of a task that is forgotten can never be sent again. */
export function forgetPublisher(ledger: Ledger, task: TaskRow): void {
  for (const id of task.links.writes) topicAt(ledger, id).hasForgottenPublisher = true;
}
