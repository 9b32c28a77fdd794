import type { Ledger } from "../state/ledger.js";
import { allTasks, rowsAt, taskAt, topicAt } from "../state/ledger.js";
import type { TaskRow, TopicRow } from "../state/rows.js";
import { hasProduced, isSettled, UNDEMANDED } from "../state/rows.js";
import { listOf, oldestFirst } from "../state/structures/list.js";
import { EMPTY_TABLE, itemsOf } from "../state/structures/table.js";
import { record, recordFailure } from "./topics.js";

/**
 * The events that each task's body published, or none for a task whose events may have been
 * trimmed.
 */
export type Published = Map<number, { topic: string; value: unknown }[] | undefined>;

/** Whether every event that has left a topic's history will be sent again by these tasks. */
function sendAllAgain(
  ledger: Ledger,
  topic: TopicRow,
  tasks: ReadonlyMap<number, unknown>,
): boolean {
  if (topic.external || topic.hasForgottenPublisher) return false;
  const isOther = (task: TaskRow): boolean =>
    task.links.writes.includes(topic.id) && hasProduced(task) && !tasks.has(task.id);
  return !allTasks(ledger).some(isOther);
}

/**
 * Takes the events of tasks that start over out of a topic's history, and notes them in `published`.
 * Of a task that goes on, only the failure is taken back.
 */
function retractEvents(
  ledger: Ledger,
  topic: TopicRow,
  publishers: readonly TaskRow[],
  goingOn: ReadonlySet<TaskRow>,
  published: Published,
): void {
  const starting = publishers.filter((task) => !goingOn.has(task));
  const failed = publishers.filter(
    (it) => goingOn.has(it) && it.phase === "failed" && it.links.spec.errorTo === topic.name,
  );
  if (starting.length + failed.length === 0) return;
  const events = itemsOf(topic.events).map((event) => event.value);
  const failures = new Set(failed.map(({ id }) => events.filter(({ by }) => by === id).at(-1)));
  const own = new Map(starting.map(({ id }): [number, unknown[]] => [id, []]));
  const kept = events.filter(
    (it) => !failures.has(it) && (it.by === undefined || !own.get(it.by)?.push(it.value)),
  );
  for (const { id, phase, links } of starting) {
    const values = own.get(id) as unknown[];
    if (phase === "done" && links.spec.resultTo.includes(topic.name)) values.pop();
    if (topic.first > 0) published.set(id, undefined);
    for (const value of values) published.get(id)?.push({ topic: topic.name, value });
  }
  if (topic.first > 0 && sendAllAgain(ledger, topic, own)) topic.first = 0;
  topic.count = topic.first;
  topic.events = EMPTY_TABLE;
  record(topic, kept);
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

/** Takes back what these tasks have sent to topics. They must still have their outcomes. */
export function retract(
  ledger: Ledger,
  tasks: readonly TaskRow[],
  goingOn: ReadonlySet<TaskRow>,
): Published {
  const published: Published = new Map();
  const byTopic = new Map<number, TaskRow[]>();
  for (const task of tasks) {
    published.set(task.id, []);
    for (const id of task.links.writes) {
      if (!byTopic.get(id)?.push(task)) byTopic.set(id, [task]);
    }
  }
  for (const [id, publishers] of byTopic) {
    retractEvents(ledger, topicAt(ledger, id), publishers, goingOn, published);
    reopen(ledger, topicAt(ledger, id), publishers);
  }
  return published;
}
