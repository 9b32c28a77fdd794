import type { Ledger } from "../state/ledger.js";
import { rowsAt, taskAt, topicAt } from "../state/ledger.js";
import type { TaskRow, TopicRow } from "../state/rows.js";
import { isSettled, UNDEMANDED } from "../state/rows.js";
import { listOf, oldestFirst } from "../state/structures/list.js";
import { createTable, itemsOf } from "../state/structures/table.js";
import { record, recordFailure } from "./topics.js";

/**
 * The events that each task's body published, or none for a task whose events may have been
 * trimmed.
 */
export type Published = Map<number, { topic: string; value: unknown }[] | undefined>;

/**
 * Takes the events of tasks that are rerun out of a topic's history, and notes them in `published`.
 */
function retractEvents(
  topic: TopicRow,
  publishers: readonly TaskRow[],
  published: Published,
): void {
  const events = itemsOf(topic.events).map((event) => event.value);
  const own = new Map(publishers.map(({ id }): [number, unknown[]] => [id, []]));
  const kept = events.filter(({ by, value }) => by === undefined || !own.get(by)?.push(value));
  for (const { id, phase, links } of publishers) {
    const values = own.get(id) as unknown[];
    if (phase === "done" && links.spec.resultTo.includes(topic.name)) values.pop();
    if (topic.first > 0) published.set(id, undefined);
    for (const value of values) published.get(id)?.push({ topic: topic.name, value });
  }
  // Who sent the trimmed events is not known. They are taken back if all the others are.
  if (kept.length === 0 && !topic.external) topic.first = 0;
  topic.count = topic.first;
  topic.events = createTable();
  for (const event of kept) record(topic, event);
}

/** Undoes what the settled ones among the publishers did to a topic as they settled. */
function reopen(ledger: Ledger, topic: TopicRow, publishers: readonly TaskRow[]): void {
  const settled = new Set(publishers.filter(isSettled).map(({ id }) => id));
  if (settled.size === 0) return;
  const isOther = (id: number): boolean => !settled.has(id);
  const others = oldestFirst(topic.publishers).filter(
    (id) => taskAt(ledger, id)?.outcome === undefined,
  );
  topic.publishers = listOf([...others.filter((id) => taskAt(ledger, id)), ...settled]);
  topic.unsettledPublishers += settled.size;
  if (topic.closed) topic.priority = UNDEMANDED;
  topic.closed = false;
  if (oldestFirst(topic.failedPublishers).every(isOther)) return;
  const failed = rowsAt<TaskRow>(ledger, oldestFirst(topic.failedPublishers).filter(isOther));
  topic.failedPublishers = listOf(failed.map(({ id }) => id));
  topic.failure = topic.unmappedFailure = undefined;
  for (const task of failed) {
    const outcome = task.outcome?.value;
    if (outcome?.state === "failed") recordFailure(topic, task, outcome.error);
  }
}

/** Takes back all that these tasks have sent to topics. They must still have their outcomes. */
export function retract(ledger: Ledger, tasks: readonly TaskRow[]): Published {
  const published: Published = new Map();
  const byTopic = new Map<number, TaskRow[]>();
  for (const task of tasks) {
    published.set(task.id, []);
    for (const id of task.links.writes) {
      if (!byTopic.get(id)?.push(task)) byTopic.set(id, [task]);
    }
  }
  for (const [id, publishers] of byTopic) {
    retractEvents(topicAt(ledger, id), publishers, published);
    reopen(ledger, topicAt(ledger, id), publishers);
  }
  return published;
}
