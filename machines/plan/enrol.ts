import { countUnsettled, type Ledger, rowAt, rowsAt, taskAt, topicAt } from "./ledger.js";
import { afterSettled, needSettled } from "./readiness.js";
import {
  holdsUpAfter,
  isOver,
  type Origin,
  type Row,
  type TaskRow,
  type TopicRow,
  UNWANTED,
  type Wiring,
} from "./rows.js";
import type { TopicSpec } from "./spec.js";
import type { Step } from "./step.js";
import { append, oldestFirst } from "./structures/list.js";
import { createTable, setItem } from "./structures/table.js";

export function enrolTask(ledger: Ledger, id: number, wiring: Wiring, origin?: Origin): TaskRow {
  const { name, lazy, priority, needs, after, estimate, quorum = needs.length } = wiring.spec;
  const task: TaskRow = {
    kind: "task",
    id,
    name,
    priority: lazy ? UNWANTED : priority,
    rank: estimate,
    needers: undefined,
    followers: undefined,
    watchers: undefined,
    readers: undefined,
    suspect: false,
    pins: 0,
    wiring,
    phase: "pending",
    attempts: 0,
    progress: 0,
    startedAt: undefined,
    endedAt: undefined,
    retryAt: undefined,
    ownPriority: priority,
    eager: !lazy,
    missing: quorum,
    spare: needs.length - quorum,
    quorum: undefined,
    unmetAfter: after.length,
    ticket: undefined,
    overtaken: 0,
    neverFree: undefined,
    hasSlot: false,
    reads: undefined,
    openReads: 0,
    lastRead: 0,
    streams: undefined,
    withheld: undefined,
    fate: undefined,
    outcome: undefined,
    handled: false,
    neededBy: undefined,
    origin,
    restored: false,
    cutShort: false,
    expired: false,
  };
  setItem(ledger.rows, id, task);
  ledger.tasks++;
  countUnsettled(ledger, task, 1);
  return task;
}

export function enrolTopic(
  ledger: Ledger,
  id: number,
  name: string,
  { external, history }: TopicSpec,
): TopicRow {
  const topic: TopicRow = {
    kind: "topic",
    id,
    name,
    priority: UNWANTED,
    rank: 0,
    needers: undefined,
    followers: undefined,
    watchers: undefined,
    readers: undefined,
    suspect: false,
    pins: 0,
    external,
    history,
    held: external,
    shut: false,
    closed: false,
    added: false,
    first: 0,
    count: 0,
    events: createTable(),
    publishers: undefined,
    unsettledPublishers: 0,
    latest: undefined,
    swept: false,
    streamers: undefined,
    failure: undefined,
    unmappedFailure: undefined,
  };
  setItem(ledger.rows, id, topic);
  return topic;
}

function noteSwept(ledger: Ledger, row: Row): void {
  if (row.kind === "task") {
    if (!row.wiring.spec.lazy) return;
    ledger.swept = append(ledger.swept, row.id, (id) => taskAt(ledger, id)?.phase === "pending");
  } else if (!row.swept) {
    row.swept = true;
    for (const task of rowsAt(ledger, oldestFirst(row.publishers))) noteSwept(ledger, task);
  }
}

/** Enters a task in the lists of the rows that it names. */
export function link(ledger: Ledger, task: TaskRow): void {
  const { id, wiring } = task;
  const remembered = (other: number): boolean => rowAt(ledger, other) !== undefined;
  const unsettled = (other: number): boolean =>
    remembered(other) && !taskAt(ledger, other)?.outcome;
  const join = (ids: readonly number[], list: "needers" | "followers" | "watchers"): void => {
    for (const row of rowsAt(ledger, ids)) {
      row[list] = append(row[list], id, remembered);
      row.pins++;
      if (list !== "needers" || row.kind !== "task" || row.neededBy === "task") continue;
      row.neededBy = wiring.spec.quorum === undefined ? "task" : "quorum";
    }
  };
  join(wiring.needs, "needers");
  join(wiring.after, "followers");
  join(wiring.reads, "watchers");
  for (const written of wiring.writes) {
    const topic = topicAt(ledger, written);
    topic.publishers = append(topic.publishers, id, unsettled);
    topic.unsettledPublishers++;
    topic.pins++;
    if (topic.swept) noteSwept(ledger, task);
  }
  if (wiring.spec.cleanup) for (const row of rowsAt(ledger, wiring.after)) noteSwept(ledger, row);
}

/** Takes in what happened to a task's dependencies before the task was there. */
export function catchUp(step: Step, task: TaskRow): void {
  const { needs, after } = task.wiring;
  for (const need of rowsAt<TaskRow>(step.ledger, needs)) {
    if (isOver(need)) needSettled(step, task, need);
  }
  for (const source of rowsAt(step.ledger, after)) {
    if (!holdsUpAfter(source)) afterSettled(step, task, source);
  }
}
