import type { Outcome } from "../../task/task-state.js";
import { isFinal } from "../attempts/attempts.js";
import { storeCalls, storeCounts } from "../calls/save.js";
import { hasStopped, runOutcomeOf } from "../ending/record.js";
import { storeWindows } from "../limits/save.js";
import type { NestedState } from "../nesting/record.js";
import { isWindingUp, storeNesting } from "../nesting/save.js";
import { storeReruns } from "../reruns/save.js";
import { edgesOf } from "../state/edges.js";
import type { Ledger } from "../state/ledger.js";
import { allTopics, awaitedTasks, rowAt, userTasks, versionOf } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { hasProduced, isEager, keepsProgress, ownPriorityOf, STATE_OF } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import { itemsOf } from "../state/structures/table.js";
import { describeTopic, storeEvent, storeReads, storeWaits } from "../topics/save.js";
import { storeUndo, storeUndoing } from "../undo/save.js";
import type {
  SavedNested,
  SavedRun,
  SavedTask,
  SaveOptions,
  SaveSettings,
  StoredRun,
  StoredStatus,
  StoredTask,
} from "./format.js";
import { checksumOf, packThrown, packValue } from "./format.js";

/** The fields of a task that do not depend on how far it has got. */
export function describeTask(task: TaskRow): SavedTask {
  const { name, origin, links } = task;
  const saved: SavedTask = { name, edges: edgesOf(links.spec), state: "todo" };
  if (origin) saved.added = origin.by === undefined ? {} : { by: origin.by };
  if (links.spec.lazy && isEager(task)) saved.demanded = true;
  if (ownPriorityOf(task) !== links.spec.priority) saved.priority = ownPriorityOf(task);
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
    stored.cause = cause === runOutcomeOf(ledger)?.cause ? "run" : packThrown(cause, options);
  }
  return stored;
}

/**
 * How far a task has got. One that is being aborted counts as it will be once its body has ended.
 */
function storeProgress(ledger: Ledger, task: TaskRow, options: SaveOptions): Partial<StoredTask> {
  const { phase, startedAt, endedAt, backoff } = task;
  const pending = task.pendingOutcome?.value;
  if (pending?.state === "rerun") return {};
  const attempts = task.attempts - Number(pending?.state === "paused");
  const outcome =
    pending && isFinal(ledger, task, pending) ? (pending as Outcome) : task.outcome?.value;
  const stored: Partial<StoredTask> = outcome ? storeOutcome(ledger, outcome, options) : {};
  if (attempts > 0 || outcome) stored.attempts = attempts;
  if (startedAt !== undefined) stored.startedAt = startedAt;
  if (endedAt !== undefined) stored.endedAt = endedAt;
  if (task.settlement?.isHandled) stored.handled = true;
  if (outcome && pending) stored.unsent = true;
  if (outcome) return stored;
  if (backoff && STATE_OF[phase] === "waiting")
    Object.assign(stored, { state: "backoff", retryAt: backoff.until });
  Object.assign(stored, storeCounts(task, options));
  if (task.unmet.passedWhen) stored.passedWhen = true;
  return stored;
}

export function storeTask(ledger: Ledger, task: TaskRow, options: SaveOptions): StoredTask {
  const stored: StoredTask = { ...describeTask(task), ...storeProgress(ledger, task, options) };
  if (task.paused && !stored.outcome) stored.paused = true;
  if (task.checkpoint) stored.checkpoint = packValue(task.checkpoint.value);
  if (keepsProgress(task) && task.progress > 0) stored.progress = task.progress;
  const { nested, cutShort } = storeNesting(ledger, task, options);
  if (nested) stored.nested = nested;
  if (task.nesting && (cutShort || isWindingUp(task))) stored.nestedStops = true;
  const hasRead = hasProduced(task) || task.unmet.passedWhen || task.reruns?.showsPrevious;
  const inputReads = hasRead ? options.inputReadsOf?.(task.id) : undefined;
  return Object.assign(
    stored,
    storeReads(task, stored.state === "done"),
    !stored.outcome && storeWaits(ledger, task),
    task.settlement?.gates && { gates: [...task.settlement.gates.value] },
    inputReads && { inputReads },
    storeReruns(task, !!stored.outcome),
    storeCalls(task, stored.state === "done"),
    storeUndo(ledger, task, cutShort, options),
  );
}

/**
 * The tasks that have no row: declared ones that were forgotten, and those that are still to be
 * added again.
 */
export function storeRowless(ledger: Ledger): StoredTask[] {
  const { declared, ids } = ledger.constants;
  const forgotten = declared.filter(({ name }) => !rowAt(ledger, ids.get(name) ?? Infinity));
  const missing = awaitedTasks(ledger);
  return [
    ...forgotten.map(forgottenTask),
    ...missing.map(([, { saved }]): StoredTask => ({ ...(saved as StoredTask), awaited: true })),
  ];
}

export function storeStatus(ledger: Ledger, options: SaveSettings): StoredStatus {
  const status: StoredStatus = options.paused ? { paused: true } : {};
  const outcome = runOutcomeOf(ledger);
  if (outcome) {
    const cause = packThrown(outcome.cause, options);
    status.outcome = outcome.status === "failed" ? { task: outcome.task, cause } : { cause };
  }
  if (hasStopped(ledger)) status.stopped = true;
  if (hasStopped(ledger) && !ledger.hasStartedTask) status.unstarted = true;
  return { ...status, ...storeUndoing(ledger) };
}

export const describeRun = ({
  constants,
  ending,
  added,
}: Ledger): Pick<SavedRun, "plan" | "closed" | "lastNumber"> => ({
  plan: constants.plan.id,
  closed: !!ending?.closed,
  ...(added?.lastNumber && { lastNumber: added.lastNumber }),
});

export function storeRun(ledger: Ledger, input: unknown, settings: SaveSettings): StoredRun {
  const storeNested = (state: NestedState): SavedNested => {
    const run = versionOf(state);
    const inner = { prune: settings.prune as never, paused: run?.paused };
    const stored = run ? storeRun(run.ledger, run.input.value, inner) : state.stored;
    return { id: state.id, value: stored && { ...stored, checksum: checksumOf(stored) } };
  };
  const options = { ...settings, input, storeNested };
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
