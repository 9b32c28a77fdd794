import {
  type Run,
  type RunProgress,
  runOf,
  type TaskChange,
  type TaskHandle,
  type TaskOutline,
  type TaskReport,
  type TaskState,
} from "../../index.js";
import { isFinalState } from "../../internal.js";
import { failedRefreshOf } from "../../observe/calls.js";
import { demandedProgress, isUndemanded } from "../../observe/demand.js";
import { undosOf } from "../../observe/undos.js";
import { waitCauseOf } from "../../observe/wait-cause.js";

export const STATES = ["waiting", "ready", "running", "done", "failed", "cancelled"] as const;

/** One task at one moment. It is the same object for as long as nothing in it changes. */
export interface TaskModel {
  name: string;
  state: TaskState;
  /** Its undo's state while that is under way or has failed, and otherwise its own. */
  effectiveState: TaskState;
  report: TaskReport;
  outline: TaskOutline;
  handle: TaskHandle;
  history: readonly TaskChange[];
  /** The periods in which its body waited for a read. */
  blocked: TaskHandle["blocked"];
  /** The times of the first and the last entry of its history. */
  createdAt: number;
  changedAt: number;
  /** When it first ran in this run, which is never for a task that ended before a save. */
  startedAt: number | undefined;
  /** The history of each of its undos. There is none unless one was due in this run. */
  undos: readonly { history: readonly TaskChange[] }[];
  /** Whether it is lazy and nothing has demanded it, so that it is in no total. */
  isUndemanded: boolean;
  /** A sub-state that the view names. */
  phase:
    | "paused"
    | "backoff"
    | "reading"
    | "stopping"
    | "refreshing"
    | "refresh failed"
    | undefined;
  /** The tasks and topics that its body is waiting to read. */
  reading: readonly string[];
  /** How far its nested plan is, once that has started. */
  nested: RunProgress | undefined;
}

/** A period of time in one state. The last one of an unsettled task has no end. */
export interface Span {
  state: TaskState;
  from: number;
  to: number | undefined;
}

const NONE: readonly never[] = [];

function phaseOf(handle: TaskHandle, { state, paused }: TaskReport): TaskModel["phase"] {
  if (state === "done" && handle.isRefreshing) return "refreshing";
  if (failedRefreshOf(handle)) return "refresh failed";
  if (state !== "waiting" && state !== "running") return undefined;
  if (paused && state === "waiting") return "paused";
  const snapshot = handle.actor.getSnapshot();
  if (snapshot.matches({ waiting: "backoff" })) return "backoff";
  if (snapshot.matches({ running: "blocked" })) return "reading";
  return snapshot.matches({ running: "stopping" }) ? "stopping" : undefined;
}

const readsOf = (run: Run, name: string): string[] =>
  run
    .explain(name)
    .waitingFor.flatMap((it) => (it.kind === "task" || it.kind === "topic" ? [it.name] : []));

/** The run of a task's nested plan. One whose actor threw as it started has none. */
export const nestedRunOf = ({ nested }: TaskHandle): Run | undefined =>
  nested && nested.getSnapshot().status !== "error" ? runOf(nested) : undefined;

export function nestedProgressOf(handle: TaskHandle): RunProgress | undefined {
  const run = nestedRunOf(handle);
  return run && demandedProgress(run);
}

export function buildTaskModel(run: Run, name: string): TaskModel {
  const handle = run.task(name);
  const { history, blocked } = handle;
  const report = handle.report();
  const { undo } = report;
  const phase = phaseOf(handle, report);
  const outline = handle.outline();
  return {
    name,
    state: report.state,
    effectiveState: undo && undo !== "done" && undo !== "cancelled" ? undo : report.state,
    report,
    outline,
    handle,
    history,
    blocked,
    createdAt: (history[0] as TaskChange).at,
    changedAt: (history.at(-1) as TaskChange).at,
    startedAt: history.find(({ state }) => state === "running")?.at,
    undos: undo ? undosOf(run, name).map(({ history }) => ({ history })) : NONE,
    isUndemanded: outline.lazy && isUndemanded(run, name),
    phase,
    reading: phase === "reading" ? readsOf(run, name) : NONE,
    nested: nestedProgressOf(handle),
  };
}

export function spansOf({ history }: Pick<TaskModel, "history">): Span[] {
  return history.flatMap(({ state, at }, index) =>
    isFinalState(state) ? [] : [{ state, from: at, to: history[index + 1]?.at }],
  );
}

export function timeIn(
  { history }: Pick<TaskModel, "history">,
  state: TaskState,
  now: number,
): number {
  let sum = 0;
  history.forEach((change, index) => {
    if (change.state === state) sum += Math.max(0, (history[index + 1]?.at ?? now) - change.at);
  });
  return sum;
}

export const timeBlocked = ({ blocked }: TaskModel, now: number): number =>
  blocked.reduce((sum, { from, to = now }) => sum + Math.max(0, to - from), 0);

/** Whether it ran before the save that this run goes on from, and so has no time in this one. */
export const isRestored = (task: TaskModel): boolean =>
  (task.state === "done" || task.state === "failed") &&
  task.report.attempts > 0 &&
  task.startedAt === undefined;

/** The icon of its state. */
export const iconOf = ({
  state,
  phase,
  report,
}: TaskModel): TaskState | "paused" | "undo" | "retry" =>
  report.undo ? "undo" : phase === "paused" ? phase : phase === "refreshing" ? "retry" : state;

/** When it or any of its undos last changed state. */
export const lastChangeOf = ({ undos, changedAt }: TaskModel): number =>
  undos.reduce((last, { history }) => Math.max(last, history.at(-1)?.at ?? last), changedAt);

export const timeUndoing = ({ undos }: TaskModel, now: number): number =>
  undos.reduce((sum, undo) => sum + timeIn(undo, "running", now), 0);

/** How the attempt ended that began at this index of a history. One that was paused does not count. */
export function attemptOutcome(
  history: readonly TaskChange[],
  index: number,
): TaskState | "paused" {
  const end = history[index + 1];
  if (end?.state !== "waiting") return end?.state ?? "running";
  return waitCauseOf(end, history) === "pause" ? "paused" : "failed";
}

export const isRetrying = ({ report, phase }: TaskModel): boolean =>
  report.attempts > 1 || phase === "backoff";
