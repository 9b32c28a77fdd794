import type { Outcome } from "../../task/task-state.js";
import { CANCELLED_BY_HANDLE } from "../../task/task-state.js";
import { type Ledger, rowAt, rowsAt, userTasks } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import { namedBy } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";
import { takeBackEvents } from "../topics/take-back.js";
import type { SavedState, SavedTopic, SaveSettings, StoredTask } from "./format.js";
import {
  checksumOf,
  isEmptyState,
  needsFormat3,
  packValue,
  type SavedRun,
  type SavedTask,
} from "./format.js";
import { pruneThrown } from "./prune.js";
import { asResumed } from "./read-save.js";
import { describeRun, describeTask, storeRun, storeStatus } from "./store.js";

/** A task cannot run again once `keep` has forgotten something that it names. */
const canRunAgain = (ledger: Ledger, task: TaskRow): boolean =>
  !task.settlement?.isRestored && namedBy(task).every((id) => rowAt(ledger, id));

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
        finalOutcomeOf(task)?.state !== "done" &&
        !task.settlement?.isHandled &&
        canRunAgain(ledger, task),
    ),
  );
  const topicsSeen = new Set<Row>();
  for (const task of again) {
    for (const source of [task, ...rowsAt(ledger, task.links.writes)]) {
      if (topicsSeen.has(source)) continue;
      topicsSeen.add(source);
      for (const dependent of rowsAt<TaskRow>(ledger, oldestFirst(source.referrers.after))) {
        if (dependent.links.spec.cleanup && canRunAgain(ledger, dependent)) again.add(dependent);
      }
    }
  }
  return again;
}

const isBackingOff = ({ phase, backoff }: TaskRow): boolean =>
  phase === "backoff" || (phase === "pending" && !!backoff);

function saveTask(task: TaskRow, runsAgain: boolean): SavedTask {
  const { origin, attempts, startedAt, endedAt, backoff } = task;
  const saved = describeTask(task);
  const ended = finalOutcomeOf(task);
  if (runsAgain && origin && ended?.state === "cancelled") {
    const { code, message } = ended.reason;
    if (!task.settlement?.isDuringStop || message === CANCELLED_BY_HANDLE)
      saved.dropped = { code, message };
  }
  const outcome = runsAgain ? undefined : ended;
  if (outcome) {
    const { state } = outcome;
    const value =
      state === "done" ? outcome.result : state === "failed" ? outcome.error : outcome.reason;
    Object.assign(saved, { state, outcome: packValue(value), endedAt });
    if (task.settlement?.isHandled) saved.handled = true;
  } else if (isBackingOff(task))
    Object.assign(saved, { state: "backoff", retryAt: backoff?.until });
  else return saved;
  return { ...saved, attempts, ...(startedAt !== undefined && { startedAt }) };
}

/** The fields of a task as it stood that its format 1 record lacks. */
function difference(stored: StoredTask, saved: SavedTask | undefined): SavedState["tasks"] {
  const isKnown = (key: string): boolean =>
    !!saved && key in saved && (key !== "state" || saved.state === stored.state);
  const fields = Object.entries(stored).filter(([key]) => !isKnown(key));
  return fields.length > 0 ? [{ ...Object.fromEntries(fields), name: stored.name }] : [];
}

/** What a later run needs in order to go on from here. With `asEnded`, nothing is to run again. */
export function saveRun(
  ledger: Ledger,
  input: unknown,
  given: SaveSettings & { asEnded?: boolean } = {},
): SavedRun {
  const options = { ...given, prune: pruneThrown };
  const stored = storeRun(ledger, input, options);
  const rows = userTasks(ledger);
  const unfinished = given.asEnded ? new Set() : unfinishedIn(ledger, rows);
  const tasks = rows.map((task) => saveTask(task, unfinished.has(task)));
  for (const task of stored.tasks) if (task.state === "forgotten") tasks.push(task);
  // Format 1 has no checkpoints and no places, so each of its tasks that is to run starts over.
  const { topics } = takeBackEvents({ ...stored, tasks }, ({ state }) => state === "todo");
  // The places of its readers fit only the events that a buffered topic has.
  const stood = asResumed(stored).topics.map((topic, at) =>
    topic.buffered ? (stored.topics[at] as SavedTopic) : topic,
  );

  const state = {
    ...storeStatus(ledger, options),
    tasks: stored.tasks.flatMap((task, at) =>
      difference(task, task.awaited ? undefined : tasks[at]),
    ),
    topics: stood.filter(
      ({ events, trimmed }, at) =>
        events.length !== topics[at]?.events.length || trimmed !== topics[at].trimmed,
    ),
  };
  const saysAll = isEmptyState(state);
  const save = {
    format: 1 as const,
    ...describeRun(ledger),
    input: stored.input,
    tasks,
    topics,
    windows: stored.windows,
    ...(!saysAll && {
      state: { format: stored.tasks.some(needsFormat3) ? (3 as const) : (2 as const), ...state },
    }),
  };
  return { ...save, checksum: checksumOf(save) };
}
