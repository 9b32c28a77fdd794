import { addReference } from "../retention/hooks.js";
import { countUnsettled } from "../state/counts.js";
import { type Ledger, rowAt, rowsAt, topicAt } from "../state/ledger.js";
import type { TaskLinks } from "../state/links.js";
import {
  blocksAfter,
  isFinished,
  type Origin,
  Referrers,
  type Row,
  type TaskRow,
  type TopicRow,
  UNDEMANDED,
} from "../state/rows.js";
import type { TopicSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { append } from "../state/structures/list.js";
import { EMPTY_TABLE, setItem } from "../state/structures/table.js";
import { registerPublisher } from "../topics/hooks.js";
import { noteUndoable } from "../undo/hooks.js";
import { markCleanupBlocker } from "../waits/checks.js";
import { afterSettled, needSettled } from "./readiness.js";

const NO_REFERRERS = new Referrers();

export function newTaskRow(id: number, links: TaskLinks, origin?: Origin): TaskRow {
  const { name, lazy, priority, needs, after, estimate, quorum = needs.length } = links.spec;
  return {
    kind: "task",
    id,
    name,
    priority: lazy ? UNDEMANDED : priority,
    rank: estimate,
    referrers: NO_REFERRERS,
    links,
    origin,
    phase: "pending",
    unmet: { needs: quorum, spareNeeds: needs.length - quorum, after: after.length },
    attempts: 0,
    lastCall: 0,
    progress: 0,
    startedAt: undefined,
    endedAt: undefined,
    queueEntry: undefined,
    outcome: undefined,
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
  ledger.waiting++;
  noteUndoable(ledger, task);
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
    referrers: NO_REFERRERS,
    external,
    history,
    buffer,
    heldOpen: external,
    closedByUser: false,
    closed: false,
    added: false,
    first: 0,
    count: 0,
    events: EMPTY_TABLE,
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

/** Enters a task in one of the lists of a row that it names. */
export function addReferrer(
  ledger: Ledger,
  row: Row,
  task: TaskRow,
  list: "needs" | "after" | "reads",
): void {
  const { needs, after, reads, neededBy } = row.referrers;
  const isRemembered = (other: number): boolean => rowAt(ledger, other) !== undefined;
  const joined = append(row.referrers[list], task.id, isRemembered);
  if (list === "after") row.referrers = new Referrers(needs, joined, reads, neededBy);
  else if (list === "reads") row.referrers = new Referrers(needs, after, joined, neededBy);
  else {
    const isStrict = neededBy === "task" || task.links.spec.quorum === undefined;
    row.referrers = new Referrers(joined, after, reads, isStrict ? "task" : "quorum");
  }
  if (!task.retention?.hasDroppedReferences) addReference(ledger, row);
}

/** Enters a task in the lists of the rows that it names. */
export function registerLinks(ledger: Ledger, task: TaskRow): void {
  const { links } = task;
  for (const row of rowsAt(ledger, links.needs)) addReferrer(ledger, row, task, "needs");
  for (const row of rowsAt(ledger, links.after)) addReferrer(ledger, row, task, "after");
  for (const row of rowsAt(ledger, links.reads)) addReferrer(ledger, row, task, "reads");
  registerPublisher(ledger, task);
  for (const id of links.writes) addReference(ledger, topicAt(ledger, id));
  if (links.writes.some((id) => topicAt(ledger, id).blocksCleanup))
    markCleanupBlocker(ledger, task);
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
