import type { TaskHandle } from "../index.js";
import { quote } from "../internal.js";
import { unwrapFailure } from "../observe/end-reason.js";
import { formatDuration, formatPercent } from "../observe/format.js";
import { summariseError } from "../observe/summarise.js";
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

/** What a task threw, after the tasks of nested plans that it came from. */
export function formatError(thrown: unknown): string {
  const { path, error } = unwrapFailure(thrown);
  return [...path.map(formatName), printable(summariseError(error))].join(": ");
}

export const formatFailure = ({ actor }: TaskHandle): string =>
  formatError(actor.getSnapshot().context.error);

/** What `explain` says, without the task's name and the full stop. */
function formatWait(run: ShownRun, { handle, undoes }: TrackedTask): string | undefined {
  const name = undoes ?? handle.name;
  if (!run.has(name)) return undefined;
  const { text } = run.explain(name);
  // The sentence about an undo follows the one about its task.
  const subject = `${undoes === undefined ? "" : ". "}${quote(handle.name)} `;
  const words = text.slice(text.indexOf(subject) + subject.length, -1);
  return words.startsWith("is running") ? undefined : printable(words);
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
  if (group === "failed") return [[[formatFailure(handle), "red"]]];
  const { attempts, startedAt, endedAt, reason } = handle.report();
  if (group === "cancelled") return [[[`cancelled: ${printable(reason?.message ?? "")}`, "grey"]]];
  if (group === "done") {
    const isTimed = startedAt !== undefined && endedAt !== undefined;
    return [
      [[isTimed ? formatDuration(Math.max(0, endedAt - startedAt)) : "", "grey"]],
      [[attempts > 1 ? `${attempts} attempts` : "", "yellow"]],
    ];
  }
  if (group === "paused") return [[["paused", "yellow"]]];
  const wait = formatWait(run, task) ?? "";
  return [[[wait, group === "retrying" ? "yellow" : "grey"]]];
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
