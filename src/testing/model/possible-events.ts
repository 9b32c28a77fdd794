import {
  allTasks,
  allTopics,
  isRunningUnaborted,
  type Ledger,
  STATE_OF,
  type TaskRow,
  type TaskSpec,
} from "../../internal.js";
import {
  type AttemptActivity,
  eventTopicsOf,
  NO_ACTIVITY,
  outputTopicsOf,
  readsOf,
  without,
} from "./attempt-activity.js";
import { possibleCommands, withChangedResults } from "./commands.js";
import { computedKeysOf, keyChoices } from "./key-choices.js";
import type { ModelEvent, TaskEventKind } from "./model-event.js";
import type { ModelState } from "./model-state.js";

/** What the model lets happen. */
export interface ModelOptions {
  readonly failures: boolean;
  readonly cancellation: boolean;
  readonly bodies: "declared" | "any";
  readonly streams: readonly string[];
}

/** A body reads all of its `in`, then publishes to each of its event topics, and then is done. */
function declaredBodyEvents(
  spec: TaskSpec,
  activity: AttemptActivity,
  reads: string[],
): ModelEvent[] {
  if (activity.thrown) return [];
  const task = spec.name;
  if (activity.requested.length === 0 && reads.length > 0)
    return [{ kind: "reads", task, topics: reads }];
  const [topic] = spec.out.size > 0 ? without(eventTopicsOf(spec), activity.published) : [];
  return [
    topic === undefined ? { kind: "done", task } : { kind: "publishes", task, topics: [topic] },
  ];
}

/** A body reads and publishes in any order or not at all, and may catch what a read throws. */
function anyBodyEvents(
  spec: TaskSpec,
  { requested, published }: AttemptActivity,
  reads: string[],
): ModelEvent[] {
  const task = spec.name;
  const each = (kind: "reads" | "publishes", topics: string[]): ModelEvent[] =>
    topics.map((topic) => ({ kind, task, topics: [topic] }));
  const mayPublish = outputTopicsOf(spec).filter((topic) => topic !== spec.errorTo);
  return [
    { kind: "done", task },
    ...each("reads", without(reads, requested)),
    ...each("publishes", without(mayPublish, published)),
  ];
}

function taskEvents(
  row: TaskRow,
  activity: AttemptActivity,
  { failures, bodies, streams }: ModelOptions,
): ModelEvent[] {
  const { name: task, attempts, links, outcome } = row;
  const { retry, timeout, deadline } = links.spec;
  const late: ModelEvent[] =
    deadline < Infinity && attempts > 0 && !outcome ? [{ kind: "missed-deadline", task }] : [];
  if (row.phase === "backoff") return [{ kind: "retried", task }, ...late];
  if (!isRunningUnaborted(row)) return late;
  const isFree = activity.open.length === 0;
  const kinds: TaskEventKind[] = [];
  if (activity.thrown || (failures && isFree)) {
    kinds.push("failed");
    if (retry.if && attempts <= retry.times) kinds.push("gave-up");
  }
  if (timeout < Infinity) kinds.push("timed-out");
  const bodyEventsOf = bodies === "any" ? anyBodyEvents : declaredBodyEvents;
  const bodyEvents = isFree ? bodyEventsOf(links.spec, activity, readsOf(links.spec, streams)) : [];
  return bodyEvents.concat(
    kinds.map((kind) => ({ kind, task })),
    late,
  );
}

/** A window that passes before such a task is ready can decide which task gets a slot. */
function maySpendRate(ledger: Ledger, { phase, attempts, links }: TaskRow): boolean {
  const state = STATE_OF[phase];
  const mayRetry = state === "running" && attempts <= links.spec.retry.times;
  const { resources } = ledger.constants.plan;
  const mayUndo = !!links.spec.undo && ledger.undo?.stage === "possible";
  return (
    (state === "waiting" || state === "ready" || mayRetry || mayUndo) &&
    [...links.spec.uses].some(([name, amount]) => amount > 0 && resources.get(name)?.per)
  );
}

function decisions(ledger: Ledger, { name: task, links: { spec } }: TaskRow): ModelEvent[] {
  const yes: ModelEvent[] =
    computedKeysOf(spec).length > 0
      ? keyChoices(ledger, spec).map((keys) => ({ kind: "keyed", task, keys }))
      : [{ kind: "wanted", task }];
  return spec.when ? [...yes, { kind: "skipped", task }] : yes;
}

/** An undo or a refresh has a row of its own, but its events go by the name of its task. */
function underOwnName({ links }: TaskRow, events: ModelEvent[]): ModelEvent[] {
  const { undoes, refreshes } = links.spec;
  if (undoes === undefined && refreshes === undefined) return events;
  const own =
    undoes === undefined ? { task: refreshes, refresh: true } : { task: undoes, undo: true };
  return events.map((it) => ({ ...it, ...own }) as ModelEvent);
}

/** All that can happen next. */
export function possibleEvents(
  { snapshot, activity, commands }: ModelState,
  modelOptions: ModelOptions,
): ModelEvent[] {
  if (snapshot.status !== "active") return [];
  const { ledger } = snapshot.context;
  const tasks = allTasks(ledger);
  // A `when` or a key function is asked before anything else can happen.
  const deciding = tasks.find(({ phase }) => phase === "deciding");
  if (deciding) return underOwnName(deciding, decisions(ledger, deciding));

  const events = tasks.flatMap((row) =>
    underOwnName(row, taskEvents(row, activity.get(row.id) ?? NO_ACTIVITY, modelOptions)),
  );
  for (const { name: topic, heldOpen, count } of allTopics(ledger)) {
    if (!heldOpen) continue;
    if (count === 0) events.push({ kind: "fed", topic });
    events.push({ kind: "closed", topic });
  }
  if (ledger.limits?.refills && tasks.some((row) => maySpendRate(ledger, row)))
    events.push({ kind: "refilled" });
  if (commands?.left) {
    // The run stays open for commands until nothing else is left to happen.
    if (events.length === 0) events.push({ kind: "run-closed" });
    events.push(...possibleCommands(ledger));
  }
  const canCancel = snapshot.value === "running" || ledger.ending?.letsBodiesFinish;
  if (modelOptions.cancellation && canCancel) events.push({ kind: "cancelled" });
  return commands ? withChangedResults(events, commands) : events;
}
