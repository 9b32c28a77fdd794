import type { TaskHandle } from "../index.js";
import { backoffLeft, quote, taskNamed } from "../internal.js";
import { failedRefreshOf, lastFailedCall } from "../observe/calls.js";
import { summariseWithCauses, unwrapFailure } from "../observe/end-reason.js";
import { findLedger } from "../observe/find-ledger.js";
import { formatDuration, formatPercent } from "../observe/format.js";
import { printable, truncate } from "../observe/text.js";
import { drawBar, fitName, type Line, type Span } from "./line.js";
import type { Group, ShownRun, TrackedTask } from "./task-tracker.js";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_MS = 80;
const MAX_NAME_LENGTH = 500;

const SYMBOLS: Record<Exclude<Group, "running">, Span> = {
  waiting: ["◼", "grey"],
  ready: ["◼", "grey"],
  retrying: ["↻", "yellow"],
  paused: ["‖", "yellow"],
  done: ["✔", "green"],
  failed: ["✖", "red"],
  cancelled: ["↓", "yellow"],
};

/** A task to draw. Its `depth` counts the nested plans that it is in. */
export interface Row {
  run: ShownRun;
  task: TrackedTask;
  depth: number;
}

export interface Columns {
  name: number;
  bar: number;
}

export const formatName = (name: string): string => printable(truncate(name, MAX_NAME_LENGTH));

/** The lines of what a task threw, after the tasks of nested plans that it came from. */
export function formatError(thrown: unknown): string[] {
  const { path, error } = unwrapFailure(thrown);
  const [first, ...rest] = summariseWithCauses(error)
    .replace(/\r?\n$/, "")
    .split(/\r?\n/)
    .map(printable);
  return [[...path.map(formatName), first].join(": "), ...rest];
}

/** A task has one row, which holds the first line of an error. */
function formatErrorBriefly(thrown: unknown): string {
  const [first, ...rest] = formatError(thrown);
  return rest.length > 0 ? `${first} …` : (first as string);
}

export const errorOf = ({ actor }: TaskHandle): unknown => actor.getSnapshot().context.error;

/** What `explain` says, without the task's name and the full stop. */
function formatWait(run: ShownRun, { handle, undoes }: TrackedTask): string | undefined {
  if (!run.has(undoes ?? handle.name)) return undefined;
  const words = run.explain(handle.name).text.slice(quote(handle.name).length + 1, -1);
  return words.startsWith("is running") ? undefined : printable(words);
}

function describeLastFailure(handle: TaskHandle): Line {
  const call = lastFailedCall(handle);
  return call ? [[`after ${formatErrorBriefly(call.error)}`, "grey"]] : [];
}

/** It is shorter than what `explain` says, so that the error is not cut off. */
function describeBackoff(run: ShownRun, { handle }: TrackedTask): Line[] {
  const ledger = findLedger(run);
  const row = ledger && taskNamed(ledger, handle.name);
  const left = row ? ` in ${formatDuration(backoffLeft(row, run.now()))}` : "";
  const next = formatAttempt(handle, handle.report().attempts + 1);
  return [[[next + left, "yellow"]], describeLastFailure(handle)];
}

/** Whole seconds, since faster digits cannot be read while they change. */
export const formatElapsed = (ms: number): string =>
  ms < 1000 ? "" : formatDuration(Math.floor(ms / 1000) * 1000);

function formatAttempt(handle: TaskHandle, attempt: number): string {
  const { retries } = handle.outline();
  const isCounted = Number.isFinite(retries) && attempt <= retries + 1;
  return `attempt ${attempt}${isCounted ? ` of ${retries + 1}` : ""}`;
}

function describeRunning(run: ShownRun, task: TrackedTask, barWidth: number): Line[] {
  const { handle } = task;
  const { progress, attempts } = handle.report();
  const percent = ` ${formatPercent(progress).padStart(4)}`;
  return [
    progress > 0 ? [...drawBar(progress, barWidth, "cyan"), [percent]] : [],
    attempts > 1 ? [[formatAttempt(handle, attempts), "yellow"]] : [],
    [[formatElapsed(run.now() - (handle.history.at(-1)?.at ?? run.now())), "grey"]],
    [[formatWait(run, task) ?? "", "grey"]],
  ];
}

/** The parts of what follows a task's name. */
function describeTask({ run, task }: Row, barWidth: number): Line[] {
  const { handle, group } = task;
  if (group === "running") return describeRunning(run, task, barWidth);
  if (group === "failed") return [[[formatErrorBriefly(errorOf(handle)), "red"]]];
  if (group === "retrying") return describeBackoff(run, task);
  const { attempts, startedAt, endedAt, reason } = handle.report();
  if (group === "cancelled") return [[[`cancelled: ${printable(reason?.message ?? "")}`, "grey"]]];
  if (group === "done") {
    const refresh = failedRefreshOf(handle);
    // A refresh with a new result moves the end in the report, and not in the history.
    const doneAt = Math.min(endedAt ?? Infinity, handle.history.at(-1)?.at ?? Infinity);
    const isTimed = startedAt !== undefined && endedAt !== undefined;
    return [
      [[isTimed ? formatDuration(Math.max(0, doneAt - startedAt)) : "", "grey"]],
      [[attempts > 1 ? `${attempts} attempts` : "", "yellow"]],
      [[handle.isRefreshing ? "refreshing" : "", "cyan"]],
      refresh
        ? [[`refresh failed: ${formatErrorBriefly(refresh.error)}`, "yellow"]]
        : describeLastFailure(handle),
    ];
  }
  if (group === "paused") return [[["paused", "yellow"]]];
  return [[[formatWait(run, task) ?? "", "grey"]]];
}

export function drawTask(row: Row, columns: Columns): Line {
  const { task, depth } = row;
  const spinner = SPINNER.charAt(Math.floor(performance.now() / SPINNER_MS) % SPINNER.length);
  const indent = "  ".repeat(depth);
  const name = fitName(formatName(task.handle.name), Math.max(1, columns.name - indent.length));
  const parts = describeTask(row, columns.bar).filter((part) => part.some(([text]) => text));
  return [
    [indent],
    task.group === "running" ? [spinner, "cyan"] : SYMBOLS[task.group],
    [` ${name}`],
    ...parts.flatMap((part): Line => [["  "], ...part]),
  ];
}
