import type { Outcome } from "../../task/task-state.js";
import { CANCELLED_BY_HANDLE } from "../../task/task-state.js";
import { edgesOf } from "../state/edges.js";
import {
  allTasks,
  allTopics,
  type Ledger,
  resourceAt,
  rowAt,
  rowsAt,
  taskAt,
} from "../state/ledger.js";
import type { Row, TaskRow, TopicRow } from "../state/rows.js";
import { heapItems } from "../state/structures/heap.js";
import { oldestFirst } from "../state/structures/list.js";
import { itemsOf } from "../state/structures/table.js";
import { checksumOf, packValue, type SavedRun, type SavedTask, type SavedTopic } from "./format.js";

/** A task cannot run again once `keep` has forgotten something that it names. */
const canRunAgain = (ledger: Ledger, { links, restored }: TaskRow): boolean =>
  !restored && links.needs.concat(links.after, links.reads).every((id) => rowAt(ledger, id));

/** A `cancel` or `resolve` of a running task counts at once, though its body has yet to end. */
function finalOutcomeOf({ outcome, pendingOutcome }: TaskRow): Outcome | undefined {
  if (outcome) return outcome.value;
  const pending = pendingOutcome?.value;
  const isByHandle =
    pending?.state === "cancelled" && pending.reason.message === CANCELLED_BY_HANDLE;
  return isByHandle || pending?.state === "done" ? pending : undefined;
}

/** The tasks that a restored run has to run: all but those done or failed and handled. */
function unfinishedIn(ledger: Ledger, tasks: TaskRow[]): Set<TaskRow> {
  const again = new Set(
    tasks.filter(
      (task) =>
        finalOutcomeOf(task)?.state !== "done" && !task.handled && canRunAgain(ledger, task),
    ),
  );
  const topicsSeen = new Set<Row>();
  for (const task of again) {
    for (const source of [task, ...rowsAt(ledger, task.links.writes)]) {
      if (topicsSeen.has(source)) continue;
      topicsSeen.add(source);
      for (const dependent of rowsAt<TaskRow>(ledger, oldestFirst(source.afterDependents))) {
        if (dependent.links.spec.cleanup && canRunAgain(ledger, dependent)) again.add(dependent);
      }
    }
  }
  return again;
}

const isBackingOff = ({ phase, retryAt }: TaskRow): boolean =>
  phase === "backoff" || (phase === "pending" && retryAt !== undefined);

function saveTask(task: TaskRow, runsAgain: boolean): SavedTask {
  const { name, origin, attempts, startedAt, endedAt, retryAt } = task;
  const saved: SavedTask = { name, edges: edgesOf(task.links.spec), state: "todo" };
  if (origin) saved.added = origin.by === undefined ? {} : { by: origin.by };
  const { lazy, priority } = task.links.spec;
  if (lazy && task.eager) saved.demanded = true;
  if (task.ownPriority !== priority) saved.priority = task.ownPriority;
  const ended = finalOutcomeOf(task);
  if (runsAgain && origin && ended?.state === "cancelled") {
    const { code, message } = ended.reason;
    if (!task.settledDuringStop || message === CANCELLED_BY_HANDLE)
      saved.dropped = { code, message };
  }
  const outcome = runsAgain ? undefined : ended;
  if (outcome) {
    const { state } = outcome;
    const value =
      state === "done" ? outcome.result : state === "failed" ? outcome.error : outcome.reason;
    Object.assign(saved, { state, outcome: packValue(value), endedAt });
    if (task.handled) saved.handled = true;
  } else if (isBackingOff(task)) Object.assign(saved, { state: "backoff", retryAt });
  else return saved;
  return { ...saved, attempts, ...(startedAt !== undefined && { startedAt }) };
}

function saveTopic(
  ledger: Ledger,
  topic: TopicRow,
  rerun: Set<TaskRow>,
  rewritten: Set<number>,
): SavedTopic {
  const { id, name, external, closedByUser: shut, first } = topic;
  const events = itemsOf(topic.events).flatMap(({ value: { value, by } }) => {
    const task = by === undefined ? undefined : taskAt(ledger, by);
    return task && rerun.has(task) ? [] : [{ ...packValue(value), ...(task && { by: task.name }) }];
  });
  // Who sent the trimmed events is not known. They are taken to be sent again if all the others are.
  const sentAgain = events.length === 0 && !external && rewritten.has(id);
  return { name, external, shut, trimmed: sentAgain ? 0 : first, events };
}

/** What a later run needs in order to go on from here. With `asEnded`, nothing is to run again. */
export function saveRun(ledger: Ledger, input: unknown, asEnded = false): SavedRun {
  const { plan, declared } = ledger.constants;
  const rows = allTasks(ledger);
  const unfinished = asEnded ? new Set() : unfinishedIn(ledger, rows);
  const tasks = rows.map((task) => saveTask(task, unfinished.has(task)));
  const rerun = new Set(rows.filter((_, at) => tasks[at]?.state === "todo"));
  const rewritten = new Set([...rerun].flatMap(({ links }) => links.writes));
  const remembered = new Set(rows.map(({ links }) => links.spec));
  for (const spec of declared) {
    if (remembered.has(spec)) continue;
    tasks.push({ name: spec.name, edges: edgesOf(spec), state: "forgotten" });
  }
  const refills = [
    ...heapItems(ledger.refills),
    ...oldestFirst(ledger.newRateUses).map((use) => ({
      ...use,
      date: ledger.newRateUsesAt + (resourceAt(ledger, use.resource).per ?? 0),
    })),
  ];
  const save = {
    format: 1 as const,
    plan: plan.id,
    input: packValue(input),
    closed: ledger.closed,
    ...(ledger.lastNumber > 0 && { lastNumber: ledger.lastNumber }),
    tasks,
    topics: allTopics(ledger).map((topic) => saveTopic(ledger, topic, rerun, rewritten)),
    windows: refills.map(({ resource, amount, date }) => ({
      resource: resourceAt(ledger, resource).name,
      amount,
      at: date,
    })),
  };
  return { ...save, checksum: checksumOf(save) };
}
