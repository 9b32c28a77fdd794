import { type Ledger, topicAt } from "./ledger.js";
import type { TaskRow } from "./rows.js";
import type { Step } from "./step.js";
import { append, listOf, oldestFirst } from "./structures/list.js";
import { closeIfSpent } from "./topics.js";

// A restored run may lack a publisher that a body is still to add again. Until that body adds one
// or settles, it stands in as a publisher, so that the topic does not close on its readers.

export function promiseTopic(ledger: Ledger, adder: number, id: number): void {
  const topic = topicAt(ledger, id);
  topic.publishers = append(topic.publishers, adder);
  topic.unsettledPublishers++;
  topic.pins++;
  ledger.promised = append(ledger.promised, { adder, topic: id });
}

/** Ends the promises for the topics of a task that was added, or those of one that has settled. */
export function endPromises(step: Step, task: TaskRow): void {
  const { ledger } = step;
  if (!ledger.promised) return;
  const all = oldestFirst(ledger.promised);
  const isOver = ({ adder, topic }: (typeof all)[number]): boolean =>
    task.outcome ? adder === task.id : task.wiring.writes.includes(topic);
  ledger.promised = listOf(all.filter((promise) => !isOver(promise)));
  for (const promise of all.filter(isOver)) {
    const topic = topicAt(ledger, promise.topic);
    topic.publishers = listOf(oldestFirst(topic.publishers).filter((id) => id !== promise.adder));
    topic.unsettledPublishers--;
    topic.pins--;
    closeIfSpent(step, topic);
  }
}
