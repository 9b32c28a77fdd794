import type { Outcome } from "../../task/task-state.js";
import { isFinal } from "../attempts/attempts.js";
import { edgesOf } from "../state/edges.js";
import type { Ledger } from "../state/ledger.js";
import { allTopics, resourceAt, rowAt, rowNamed, taskAt, userTasks } from "../state/ledger.js";
import type { TaskRow, TopicEvent, TopicRow } from "../state/rows.js";
import { isRunningUnaborted, STATE_OF } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import { heapItems } from "../state/structures/heap.js";
import { oldestFirst } from "../state/structures/list.js";
import { itemsOf } from "../state/structures/table.js";
import type {
  SavedRun,
  SavedTask,
  SavedTopic,
  SavedValue,
  StoredRun,
  StoredStatus,
  StoredTask,
} from "./format.js";
import { packValue } from "./format.js";

/** What a save needs to know that is not in the ledger. */
export interface SaveOptions {
  readonly paused?: boolean | undefined;
  inputReadsOf?(task: number): string[] | undefined;
  /** Makes what was thrown fit for saving. Default: it is kept as it is. */
  prune?(thrown: unknown): unknown;
}

const packThrown = (thrown: unknown, { prune }: SaveOptions): SavedValue =>
  packValue(prune ? prune(thrown) : thrown);

/** The fields of a task that do not depend on how far it has got. */
export function describeTask(task: TaskRow): SavedTask {
  const { name, origin, links } = task;
  const saved: SavedTask = { name, edges: edgesOf(links.spec), state: "todo" };
  if (origin) saved.added = origin.by === undefined ? {} : { by: origin.by };
  if (links.spec.lazy && task.eager) saved.demanded = true;
  if (task.ownPriority !== links.spec.priority) saved.priority = task.ownPriority;
  return saved;
}

export const forgottenTask = (spec: TaskSpec): SavedTask => ({
  name: spec.name,
  edges: edgesOf(spec),
  state: "forgotten",
});

function storeOutcome(ledger: Ledger, outcome: Outcome, options: SaveOptions): Partial<StoredTask> {
  const { state } = outcome;
  if (state === "done") return { state, outcome: packValue(outcome.result) };
  if (state === "failed") return { state, outcome: packThrown(outcome.error, options) };
  const { code, message, cause } = outcome.reason;
  const stored: Partial<StoredTask> = { state, outcome: { value: { code, message } } };
  if (cause !== undefined) {
    stored.cause = cause === ledger.runOutcome?.value.cause ? "run" : packThrown(cause, options);
  }
  return stored;
}

function storeUndo(ledger: Ledger, task: TaskRow, options: SaveOptions): StoredTask["undo"] {
  const outcome = task.undoOutcome?.value;
  if (outcome?.state === "done") return { state: "done" };
  if (outcome?.state === "failed")
    return { state: "failed", error: packThrown(outcome.error, options) };
  const attempts =
    task.undoTask === undefined ? task.undoAttempts : taskAt(ledger, task.undoTask)?.attempts;
  return attempts ? { state: "todo", attempts } : undefined;
}

/**
 * How far a task has got. One that is being aborted counts as it will be once its body has ended.
 */
function storeProgress(ledger: Ledger, task: TaskRow, options: SaveOptions): Partial<StoredTask> {
  const { phase, startedAt, endedAt, retryAt } = task;
  const pending = task.pendingOutcome?.value;
  if (pending?.state === "rerun") return {};
  const attempts = task.attempts - Number(pending?.state === "paused");
  const outcome =
    pending && isFinal(ledger, task, pending) ? (pending as Outcome) : task.outcome?.value;
  const stored: Partial<StoredTask> = outcome ? storeOutcome(ledger, outcome, options) : {};
  if (attempts > 0 || outcome) stored.attempts = attempts;
  if (startedAt !== undefined) stored.startedAt = startedAt;
  if (endedAt !== undefined) stored.endedAt = endedAt;
  if (task.handled) stored.handled = true;
  if (outcome && pending) stored.unsent = true;
  if (outcome) return stored;
  if (retryAt !== undefined && STATE_OF[phase] === "waiting")
    Object.assign(stored, { state: "backoff", retryAt });
  if (isRunningUnaborted(task)) stored.lost = true;
  if (task.passedWhen) stored.passedWhen = true;
  return stored;
}

export function storeTask(ledger: Ledger, task: TaskRow, options: SaveOptions): StoredTask {
  const stored: StoredTask = { ...describeTask(task), ...storeProgress(ledger, task, options) };
  if (task.paused && !stored.outcome) stored.paused = true;
  if (task.checkpoint) stored.checkpoint = packValue(task.checkpoint.value);
  if (task.checkpoint && task.progress > 0) stored.progress = task.progress;
  if (task.resultReaders && stored.outcome) stored.readByAdder = true;
  if (task.cursors && stored.state !== "done") {
    stored.cursors = [...task.cursors.value].map(([topic, { next }]) => ({ topic, next }));
  }
  if (task.missed) stored.missed = task.missed.value;
  const inputReads =
    stored.outcome || task.passedWhen ? options.inputReadsOf?.(task.id) : undefined;
  if (inputReads && !task.checkpoint) stored.inputReads = inputReads;
  // Whether a task that is on its way again will find its needs changed is not saved.
  const inputsVersion = (task.inputsVersion ?? 0) + Number(!!task.lastRun);
  if (inputsVersion > 0 && task.added) stored.inputsVersion = inputsVersion;
  if (task.origin?.inputsVersion) stored.adderVersion = task.origin.inputsVersion;
  if (task.isShared) stored.shared = true;
  if (task.nestedUndoError)
    stored.nestedUndoError = packThrown(task.nestedUndoError.value, options);
  if (!task.links.spec.undo) return stored;
  const given = task.work?.value.given;
  if (given && (task.callsAtRerun !== undefined || task.work?.value.call === 0)) {
    stored.workGiven = { input: packValue(given.input), results: packValue(given.results) };
  }
  if (task.origin) stored.undoable = true;
  if (task.work || stored.lost) stored.work = packValue(task.work?.value.result);
  const undo = storeUndo(ledger, task, options);
  return undo ? { ...stored, undo } : stored;
}

/**
 * The tasks that have no row: declared ones that were forgotten, and those that are still to be
 * added again.
 */
export function storeRowless(ledger: Ledger): StoredTask[] {
  const { declared, awaited, ids } = ledger.constants;
  const forgotten = declared.filter(({ name }) => !rowAt(ledger, ids.get(name) ?? Infinity));
  const missing = [...awaited].filter(([name]) => !rowNamed(ledger, name));
  return [
    ...forgotten.map(forgottenTask),
    ...missing.map(([, { saved }]): StoredTask => ({ ...(saved as StoredTask), awaited: true })),
  ];
}

export function storeStatus(ledger: Ledger, options: SaveOptions): StoredStatus {
  const status: StoredStatus = options.paused ? { paused: true } : {};
  const outcome = ledger.runOutcome?.value;
  if (outcome) {
    const cause = packThrown(outcome.cause, options);
    status.outcome = outcome.status === "failed" ? { task: outcome.task, cause } : { cause };
  }
  if (ledger.stopped) status.stopped = true;
  if (ledger.stopped && !ledger.hasStartedTask) status.unstarted = true;
  if (ledger.hasBegunUndoing) status.undoing = true;
  return status;
}

export function storeEvent(
  ledger: Ledger,
  { value, by }: TopicEvent,
): SavedTopic["events"][number] {
  const task = by === undefined ? undefined : taskAt(ledger, by);
  return { ...packValue(value), ...(task && { by: task.name }) };
}

export const describeTopic = ({
  name,
  external,
  closedByUser,
  first,
  buffer,
}: TopicRow): Omit<SavedTopic, "events"> => ({
  name,
  external,
  shut: closedByUser,
  trimmed: first,
  ...(buffer !== undefined && { buffered: true }),
});

export function storeWindows(ledger: Ledger): SavedRun["windows"] {
  const opening = oldestFirst(ledger.newRateUses).map((use) => ({
    ...use,
    date: ledger.newRateUsesAt + (resourceAt(ledger, use.resource).per ?? 0),
  }));
  return [...heapItems(ledger.refills), ...opening].map(({ resource, amount, date }) => {
    const { name, key } = resourceAt(ledger, resource);
    return { resource: name, ...(key !== undefined && { key }), amount, at: date };
  });
}

export const describeRun = ({
  constants,
  closed,
  lastNumber,
}: Ledger): Pick<SavedRun, "plan" | "closed" | "lastNumber"> => ({
  plan: constants.plan.id,
  closed,
  ...(lastNumber > 0 && { lastNumber }),
});

export function storeRun(ledger: Ledger, input: unknown, options: SaveOptions): StoredRun {
  return {
    ...describeRun(ledger),
    ...storeStatus(ledger, options),
    input: packValue(input),
    tasks: [
      ...userTasks(ledger).map((task) => storeTask(ledger, task, options)),
      ...storeRowless(ledger),
    ],
    topics: allTopics(ledger).map((topic) => ({
      ...describeTopic(topic),
      events: itemsOf(topic.events).map((event) => storeEvent(ledger, event.value)),
    })),
    windows: storeWindows(ledger),
  };
}

/**
 * Drops the events of the tasks that will start afresh, since their bodies will send them again.
 */
export function withoutEventsOf(
  topics: readonly SavedTopic[],
  tasks: readonly SavedTask[],
): SavedTopic[] {
  const names = new Set<string | undefined>(tasks.map(({ name }) => name));
  const rewritten = new Set(tasks.flatMap(({ edges }) => edges.out));
  return topics.map((topic) => {
    if (!rewritten.has(topic.name)) return topic;
    const events = topic.events.filter(({ by }) => !names.has(by));
    // Who sent the trimmed events is not known. They are taken to be sent again if all the others
    // are.
    const isSentAgain = events.length === 0 && !topic.external;
    // Its readers' places would no longer fit the events that are left.
    if (topic.buffered && !isSentAgain) return topic;
    return { ...topic, events, trimmed: isSentAgain ? 0 : topic.trimmed };
  });
}

/** Whether its body was at work, and has left no checkpoint to go on from. */
export const startsAfresh = ({ lost, checkpoint }: StoredTask): boolean => !!lost && !checkpoint;
