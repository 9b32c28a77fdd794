import type {
  Report,
  Run,
  TaskChange,
  TaskHandle,
  TaskOutline,
  TaskReport,
  TaskState,
} from "../../index.js";
import { formatDuration, formatPercent } from "../../observe/format.js";
import { isSettled } from "../../react/task-snapshot.js";
import { formatName } from "./format.js";
import { sameItems } from "./same-items.js";

export const STATES = ["waiting", "ready", "running", "done", "failed", "cancelled"] as const;

/** One task at one moment. It is the same object for as long as nothing in it changes. */
export interface TaskModel extends TaskReport {
  name: string;
  outline: TaskOutline;
  handle: TaskHandle;
  history: readonly TaskChange[];
  /** A sub-state that the view names. */
  phase: "backoff" | "reading" | "stopping" | undefined;
  /** The tasks and topics that its body is waiting to read. */
  reading: readonly string[];
  /** Its result, or what it threw. */
  value: unknown;
}

/** A period of time in one state. The last one of an unsettled task has no end. */
interface Span {
  state: TaskState;
  from: number;
  to: number | undefined;
}

function phaseOf({ actor }: TaskHandle): TaskModel["phase"] {
  const snapshot = actor.getSnapshot();
  if (snapshot.matches({ waiting: "backoff" })) return "backoff";
  if (snapshot.matches({ running: "blocked" })) return "reading";
  return snapshot.matches({ running: "stopping" }) ? "stopping" : undefined;
}

const readsOf = (run: Run, name: string): string[] =>
  run
    .explain(name)
    .waitingFor.flatMap((it) => (it.kind === "task" || it.kind === "topic" ? [it.name] : []));

export function buildTaskModel(
  outline: TaskOutline,
  run: Run,
  report: Report,
  previous: TaskModel | undefined,
): TaskModel {
  const { name } = outline;
  const entry = report.tasks[name] as TaskReport;
  const handle = run.task(name);
  const { history } = handle;
  const phase = isSettled(entry.state) ? undefined : phaseOf(handle);
  const reading = phase === "reading" ? readsOf(run, name) : [];
  const isSame =
    previous?.handle === handle &&
    previous.state === entry.state &&
    previous.progress === entry.progress &&
    previous.phase === phase &&
    sameItems(previous.reading, reading) &&
    previous.history.at(-1) === history.at(-1) &&
    previous.outline.priority === outline.priority;
  if (isSame) return previous;
  const values = entry.state === "failed" ? report.errors : report.results;
  const value = Object.hasOwn(values, name) ? values[name] : undefined;
  return { ...entry, name, outline, handle, history, phase, reading, value };
}

export function spansOf({ history }: Pick<TaskModel, "history">): Span[] {
  return history.flatMap(({ state, at }, index) =>
    isSettled(state) ? [] : [{ state, from: at, to: history[index + 1]?.at }],
  );
}

export function timeIn(task: TaskModel, state: TaskState, now: number): number {
  return spansOf(task)
    .filter((span) => span.state === state)
    .reduce((sum, { from, to = now }) => sum + Math.max(0, to - from), 0);
}

/** Whether it ran before the save that this run goes on from, and so has no time in this one. */
export const isRestored = ({ state, attempts, history }: TaskModel): boolean =>
  state === "done" || state === "failed"
    ? attempts > 0 && !history.some((change) => change.state === "running")
    : false;

/** Its state in a few words, such as "running · 40%". */
export function stateText(task: TaskModel): string {
  const { state, phase, progress, reason, outline } = task;
  if (reason?.code === "not-needed") return "not needed";
  if (phase) return `${state} · ${phase}`;
  if (isRestored(task)) return `${state} · restored`;
  if (state === "waiting" && outline.lazy) return "waiting · lazy";
  if (state === "running" && progress > 0) return `running · ${formatPercent(progress)}`;
  const took = state === "done" ? timeIn(task, "running", 0) : 0;
  return took > 0 ? `done · ${formatDuration(took)}` : state;
}

export function attemptText({ attempts, outline: { retries } }: TaskModel): string {
  return Number.isFinite(retries) && retries > 0 ? `${attempts} of ${retries + 1}` : `${attempts}`;
}

export const isRetrying = ({ attempts, phase }: TaskModel): boolean =>
  attempts > 1 || phase === "backoff";

/** What a screen reader says for it. It has the card's words in their order, for voice control. */
export function taskLabel(task: TaskModel): string {
  const attempt = isRetrying(task) ? `, ${attemptText(task)} attempts` : "";
  return `${formatName(task.name)}, ${stateText(task)}${attempt}`;
}
