import type { TaskCall, TaskChange, TaskHandle } from "../index.js";
import { hasError, pairCalls } from "./calls.js";
import { isRun, type ObservedRun, throwInvalidArgument } from "./checks.js";
import { endReasonOf } from "./end-reason.js";
import { summariseError } from "./summarise.js";
import { failedUndosOf, undosOf } from "./undos.js";
import { waitCauseOf } from "./wait-cause.js";

/** An event in Chrome's trace event format. Times are whole microseconds from the trace's start. */
export interface TraceEvent {
  name: string;
  /** `X` is a slice of time, and `M` names or orders a track. */
  ph: "X" | "M";
  pid: number;
  tid: number;
  ts: number;
  dur?: number;
  cat?: string;
  args?: Record<string, string | number>;
}

/** As JSON, a file for Perfetto or `chrome://tracing`. */
export interface Trace {
  traceEvents: TraceEvent[];
  displayTimeUnit: "ms";
}

/** A period of a task's life, on the run's clock. */
type Span = Pick<TraceEvent, "name" | "cat" | "args"> & { from: number; to: number };

const PID = 1;
const UNSETTLED: readonly string[] = ["waiting", "ready", "running"];

function nameOf(history: readonly TaskChange[], at: number): string {
  const change = history[at] as TaskChange;
  const { state, attempts } = change;
  const next = history[at + 1];
  if (state === "running") return `attempt ${attempts}`;
  if (state === "ready") return state;
  // A history drops the earliest attempts of a task that makes very many.
  if (next && next.attempts > attempts) return "earlier attempts";
  const cause = waitCauseOf(change, history);
  if (cause === "pause") return "paused";
  return cause === "retry" ? "backoff" : state;
}

function argsOfCall(call: TaskCall | undefined): Pick<Span, "args"> {
  if (!call?.outcome) return {};
  const { outcome, error } = call;
  return { args: { outcome, ...(hasError(call) && { error: summariseError(error) }) } };
}

function describeCall(call: TaskCall): string {
  const { attempt, outcome, error } = call;
  return `attempt ${attempt} ${outcome}${hasError(call) ? `: ${summariseError(error)}` : ""}`;
}

/** The task's whole life, then the parts that it is made of. */
function spansOf(task: TaskHandle, now: number, failedUndos: Map<string, unknown>): Span[] {
  const { name, history, calls } = task;
  const pairs = pairCalls(history, calls);
  // The time of day can step back, and a slice must not.
  let latest = -Infinity;
  const times = [...history.map(({ at }) => at), now].map((at) => {
    latest = Math.max(latest, at);
    return latest;
  });
  const parts = history
    .filter(({ state }) => UNSETTLED.includes(state))
    .map((change, at) => ({
      name: nameOf(history, at),
      cat: change.state,
      ...argsOfCall(pairs.get(change)),
      from: times[at] as number,
      to: times[at + 1] as number,
    }));
  const { state, attempts } = history.at(-1) as TaskChange;
  const why = endReasonOf(task);
  const missed = Object.values(task.report().missed ?? {}).reduce((sum, count) => sum + count, 0);
  // The calls of refreshes, and those from before a rerun or a restart, have no slice.
  const paired = new Set(pairs.values());
  const others = calls.filter((call) => call.outcome && !paired.has(call));
  const wentWrong = others.some(({ outcome }) => outcome !== "done");
  const args = {
    state,
    attempts,
    ...(why !== undefined && { why }),
    ...(missed && { missed }),
    ...(wentWrong && { otherCalls: others.map(describeCall).join("\n") }),
    ...(failedUndos.has(name) && { undoError: summariseError(failedUndos.get(name)) }),
  };
  return [
    { name, cat: "task", args, from: times[0] as number, to: times[parts.length] as number },
    ...parts.filter(({ cat, from, to }) => cat === "running" || to > from),
  ];
}

function metadata(name: string, tid: number, args: Record<string, string | number>): TraceEvent {
  return { name, ph: "M", pid: PID, tid, ts: 0, args };
}

/** A run so far as Chrome trace events: a track for each task and undo, with its waits and its attempts. */
export function toTrace(run: ObservedRun): Trace {
  if (!isRun(run)) throwInvalidArgument("toTrace", "a run", run);
  const { id, tasks } = run.outline();
  const handles = tasks.flatMap(({ name }) => [run.task(name), ...undosOf(run, name)]);
  const failedUndos = failedUndosOf(run);
  const now = run.now();
  const startedAt = handles.reduce(
    (least, { history }) => Math.min(least, history[0]?.at ?? now),
    now,
  );
  // Both ends are rounded, not the length, so that slices that meet never overlap.
  const micros = (time: number): number => Math.round((time - startedAt) * 1000);
  const tracks = handles.flatMap((task, at): TraceEvent[] => {
    // Viewers take a thread with the id of its process for the main one.
    const tid = PID + 1 + at;
    return [
      metadata("thread_name", tid, { name: task.name }),
      metadata("thread_sort_index", tid, { sort_index: at }),
      ...spansOf(task, now, failedUndos).map(({ from, to, ...span }): TraceEvent => {
        return {
          ...span,
          ph: "X",
          pid: PID,
          tid,
          ts: micros(from),
          dur: micros(to) - micros(from),
        };
      }),
    ];
  });
  return {
    traceEvents: [metadata("process_name", PID, { name: id }), ...tracks],
    displayTimeUnit: "ms",
  };
}
