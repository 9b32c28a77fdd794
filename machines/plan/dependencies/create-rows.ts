import { countUnsettled } from "../state/counts.js";
import { type Ledger, rowAt, rowsAt, taskAt, topicAt } from "../state/ledger.js";
import type { TaskLinks } from "../state/links.js";
import {
  blocksAfter,
  isFinished,
  type Origin,
  type Row,
  type TaskRow,
  type TopicRow,
  UNDEMANDED,
} from "../state/rows.js";
import type { TopicSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { createTable, setItem } from "../state/structures/table.js";
import { afterSettled, needSettled } from "./readiness.js";

export function newTaskRow(id: number, links: TaskLinks, origin?: Origin): TaskRow {
  const { name, lazy, priority, needs, after, estimate, quorum = needs.length } = links.spec;
  return {
    kind: "task",
    id,
    name,
    priority: lazy ? UNDEMANDED : priority,
    rank: estimate,
    dependents: undefined,
    afterDependents: undefined,
    declaredReaders: undefined,
    pendingReads: undefined,
    isDeadlockCandidate: false,
    refCount: 0,
    links,
    phase: "pending",
    attempts: 0,
    calls: 0,
    progress: 0,
    startedAt: undefined,
    endedAt: undefined,
    retryAt: undefined,
    backoff: undefined,
    ownPriority: priority,
    eager: !lazy,
    missingNeeds: quorum,
    spareNeeds: needs.length - quorum,
    quorum: undefined,
    unmetAfter: after.length,
    queueEntry: undefined,
    overtaken: 0,
    alwaysLacked: undefined,
    hasSlot: false,
    reads: undefined,
    openReads: 0,
    lastRead: 0,
    streams: undefined,
    missed: undefined,
    heldAnswer: undefined,
    pendingOutcome: undefined,
    outcome: undefined,
    handled: false,
    neededBy: undefined,
    origin,
    restored: false,
    settledDuringStop: false,
    expired: false,
  };
}

export function createTaskRow(
  ledger: Ledger,
  id: number,
  links: TaskLinks,
  origin?: Origin,
): TaskRow {
  const task = newTaskRow(id, links, origin);
  setItem(ledger.rows, id, task);
  ledger.tasks++;
  ledger.waiting++;
  if (links.spec.undo && ledger.undoing === "never") ledger.undoing = "possible";
  countUnsettled(ledger, task, 1);
  return task;
}

export function createTopicRow(
  ledger: Ledger,
  id: number,
  name: string,
  { external, history, buffer }: TopicSpec,
): TopicRow {
  const topic: TopicRow = {
    kind: "topic",
    id,
    name,
    priority: UNDEMANDED,
    rank: 0,
    dependents: undefined,
    afterDependents: undefined,
    declaredReaders: undefined,
    pendingReads: undefined,
    isDeadlockCandidate: false,
    refCount: 0,
    external,
    history,
    buffer,
    heldOpen: external,
    closedByUser: false,
    closed: false,
    added: false,
    first: 0,
    count: 0,
    events: createTable(),
    publishers: undefined,
    unsettledPublishers: 0,
    latestPublisher: undefined,
    blocksCleanup: false,
    streamers: undefined,
    failure: undefined,
    unmappedFailure: undefined,
    failedPublishers: undefined,
    serial: 0,
  };
  setItem(ledger.rows, id, topic);
  return topic;
}

function markCleanupBlocker(ledger: Ledger, row: Row): void {
  if (row.kind === "task") {
    if (!row.links.spec.lazy) return;
    ledger.cleanupBlockers = append(
      ledger.cleanupBlockers,
      row.id,
      (id) => taskAt(ledger, id)?.phase === "pending",
    );
  } else if (!row.blocksCleanup) {
    row.blocksCleanup = true;
    for (const task of rowsAt(ledger, oldestFirst(row.publishers)))
      markCleanupBlocker(ledger, task);
  }
}

/** Enters a task in the lists of the rows that it names. */
export function registerLinks(ledger: Ledger, task: TaskRow): void {
  const { id, links } = task;
  const remembered = (other: number): boolean => rowAt(ledger, other) !== undefined;
  const unsettled = (other: number): boolean =>
    remembered(other) && !taskAt(ledger, other)?.outcome;
  const join = (
    ids: readonly number[],
    list: "dependents" | "afterDependents" | "declaredReaders",
  ): void => {
    for (const row of rowsAt(ledger, ids)) {
      row[list] = append(row[list], id, remembered);
      row.refCount++;
      if (list !== "dependents" || row.kind !== "task" || row.neededBy === "task") continue;
      row.neededBy = links.spec.quorum === undefined ? "task" : "quorum";
    }
  };
  join(links.needs, "dependents");
  join(links.after, "afterDependents");
  join(links.reads, "declaredReaders");
  for (const written of links.writes) {
    const topic = topicAt(ledger, written);
    topic.publishers = append(topic.publishers, id, unsettled);
    topic.unsettledPublishers++;
    topic.refCount++;
    if (topic.blocksCleanup) markCleanupBlocker(ledger, task);
  }
  if (links.spec.cleanup)
    for (const row of rowsAt(ledger, links.after)) markCleanupBlocker(ledger, row);
}

/** Takes in what happened to a task's dependencies before the task was there. */
export function applyEarlierOutcomes(step: Step, task: TaskRow): void {
  const { needs, after } = task.links;
  for (const need of rowsAt<TaskRow>(step.ledger, needs)) {
    if (isFinished(need)) needSettled(step, task, need);
  }
  for (const source of rowsAt(step.ledger, after)) {
    if (!blocksAfter(source)) afterSettled(step, task, source);
  }
}
