import type { Run } from "../../index.js";
import { failedRefreshOf, lastFailedCall } from "../../observe/calls.js";
import { formatCount, formatDuration, formatPercent, pluralize } from "../../observe/format.js";
import { errorText } from "./failures.js";
import { formatName, truncateText } from "./format.js";
import { isRestored, isRetrying, type TaskModel, timeIn } from "./task-model.js";

const UNDO_TEXTS = {
  waiting: "to be undone",
  running: "undoing",
  done: "undone",
  failed: "undo failed",
  cancelled: "undo cancelled",
} as const;

/** What there is to add to the name of its state, such as "40%". */
function stateDetail(task: TaskModel): string | undefined {
  const { state, phase, report, outline } = task;
  if (report.undo) return UNDO_TEXTS[report.undo];
  if (phase) return phase;
  if (isRestored(task)) return "restored";
  if (state === "waiting" && outline.lazy) return "lazy";
  return state === "running" && report.progress > 0 ? formatPercent(report.progress) : undefined;
}

/** The word for its state. For a done task with an undo, it is the undo's. */
export const stateName = ({ state, report: { undo } }: TaskModel): string =>
  undo && state === "done" ? UNDO_TEXTS[undo] : state;

/** Its state in a few words, such as "running · 40%". */
export function stateText(task: TaskModel, { withTime = true } = {}): string {
  const { state, report } = task;
  if (report.reason?.code === "not-needed" && !report.undo) return "not needed";
  if (report.undo && state === "done") return stateName(task);
  const took = withTime && state === "done" ? timeIn(task, "running", 0) : 0;
  const detail = stateDetail(task) ?? (took > 0 ? formatDuration(took) : undefined);
  return detail ? `${state} · ${detail}` : state;
}

export function attemptText({ report: { attempts }, outline: { retries } }: TaskModel): string {
  return Number.isFinite(retries) && retries > 0 ? `${attempts} of ${retries + 1}` : `${attempts}`;
}

/** How many events had left their topics' histories when it began to read them. */
export const missedCount = ({ report: { missed = {} } }: TaskModel): number =>
  Object.values(missed).reduce((sum, events) => sum + events, 0);

/** Such as "99 events of rows". It is empty if the task missed none. */
export const missedText = ({ report: { missed = {} } }: TaskModel): string =>
  Object.entries(missed)
    .map(([topic, events]) => `${pluralize(events, "event")} of ${formatName(topic)}`)
    .join(", ");

/** What a screen reader says for it. It has the card's words in their order, for voice control. */
export function taskLabel(task: TaskModel): string {
  const attempt = isRetrying(task) ? `, ${attemptText(task)} attempts` : "";
  const missed = missedCount(task) > 0 ? `, ${formatCount(missedCount(task))} missed events` : "";
  return `${formatName(task.name)}, ${stateText(task)}${attempt}${missed}`;
}

export function explanationOf(run: Run, name: string): string {
  // The run may have forgotten the task since its model was built.
  return run.has(name) ? truncateText(run.explain(name).text, 1000) : "The run has forgotten it.";
}

/** The quoted name that begins an explanation, and the state that a row shows beside it. */
const EXPLANATION_START = /^"(?:[^"\\]|\\.)*"\S* (?:failed: |was cancelled: )?/;

/** For a row of the table: what it waits for or what it failed with, and what it missed. */
export function noteOf(run: Run, task: TaskModel): string {
  const { name, effectiveState: state, phase } = task;
  const isPlain = state === "done" || (state === "running" && !phase);
  const failed =
    (isPlain || phase === "backoff") && isRetrying(task) && lastFailedCall(task.handle);
  let why = "";
  const refresh = failedRefreshOf(task.handle);
  if (refresh) why = `refresh failed: ${errorText(refresh.error)}`;
  else if (failed) why = `attempt ${failed.attempt} failed: ${errorText(failed.error)}`;
  else if (!isPlain)
    why = explanationOf(run, name).replace(EXPLANATION_START, "").replace(/\.$/, "");
  const missed = missedText(task);
  return [why, missed && `missed ${missed}`].filter(Boolean).join("; ");
}
