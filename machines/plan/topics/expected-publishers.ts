import { addReference, removeReference } from "../retention/hooks.js";
import { type Ledger, topicAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { append, listOf, oldestFirst } from "../state/structures/list.js";
import { editTopics } from "./record.js";
import { closeIfFinished } from "./topics.js";

// A restored run may lack a publisher that a body is still to add again. Until that body adds one
// or settles, it stands in as a publisher, so that the topic does not close on its readers.

export function expectPublisher(ledger: Ledger, adder: number, id: number): void {
  const topic = topicAt(ledger, id);
  topic.publishers = append(topic.publishers, adder);
  topic.unsettledPublishers++;
  addReference(ledger, topic);
  editTopics(ledger).expectedPublishers = append(ledger.topics?.expectedPublishers, {
    adder,
    topic: id,
  });
}

/**
 * Stops expecting publishers on the topics of a task that was added, or from one that has settled.
 */
export function stopExpectingPublishers(step: Step, task: TaskRow): void {
  const { ledger } = step;
  if (!ledger.topics?.expectedPublishers) return;
  const all = oldestFirst(ledger.topics?.expectedPublishers);
  const isMet = ({ adder, topic }: (typeof all)[number]): boolean =>
    task.outcome ? adder === task.id : task.links.writes.includes(topic);
  editTopics(ledger).expectedPublishers = listOf(all.filter((expected) => !isMet(expected)));
  for (const expected of all.filter(isMet)) {
    const topic = topicAt(ledger, expected.topic);
    topic.publishers = listOf(oldestFirst(topic.publishers).filter((id) => id !== expected.adder));
    topic.unsettledPublishers--;
    removeReference(ledger, topic);
    closeIfFinished(step, topic);
  }
}
