import { type RunProgress, type RunStatus, runOf } from "../index.js";
import { isFinalState } from "../internal.js";
import { demandedProgress, isUndemanded } from "../observe/demand.js";
import { wasReleased } from "../observe/end-reason.js";
import { formatCount, formatDuration, formatPercent, formatTimeLeft } from "../observe/format.js";
import { TimeLeftEstimator } from "../observe/time-left.js";
import { failedUndosOf } from "../observe/undos.js";
import { allTasksIn, chooseTasks, firstOf } from "./choose-tasks.js";
import type { Size } from "./environment.js";
import { drawBar, type Line, type Span } from "./line.js";
import { drawProblems } from "./problems.js";
import { drawTask, formatElapsed, formatName, type Row } from "./task-line.js";
import { type ShownRun, TaskTracker, type TrackedTask } from "./task-tracker.js";
import { widthOf } from "./text-width.js";

const MAX_BAR_WIDTH = 20;
const MAX_NAME_SHARE = 0.45;

const OUTCOMES: Partial<Record<RunStatus, Span>> = {
  done: ["is done", "green"],
  failed: ["failed", "red"],
  cancelled: ["was cancelled", "yellow"],
};

const RELEASED: Span = ["was released"];

const barWidthIn = (columns: number): number => Math.min(MAX_BAR_WIDTH, Math.floor(columns / 6));

const joinParts = (parts: readonly Span[]): Line =>
  parts.filter(([text]) => text).flatMap((part, at): Line => (at > 0 ? [[", "], part] : [part]));

/** Turns one run into lines: a frame while it runs, and a summary after. */
export class RunDisplay {
  readonly #run: ShownRun;
  readonly #tracker: TaskTracker;
  readonly #estimator: TimeLeftEstimator;
  /** The trackers of the nested runs that have been drawn, by their actors. */
  readonly #nested = new WeakMap<object, TaskTracker>();
  /** It only grows, so that the bars do not move from side to side. */
  #nameWidth = 0;
  #height = 0;

  constructor(run: ShownRun) {
    const { done, failed } = run.progress();
    this.#run = run;
    this.#tracker = new TaskTracker(run);
    this.#estimator = new TimeLeftEstimator(run.now(), done + failed);
  }

  stop(): void {
    this.#tracker.stop();
  }

  drawFrame({ columns, rows }: Size): Line[] {
    const progress = demandedProgress(this.#run);
    const all = allTasksIn(rows - 1, this.#tracker);
    const tasks = all ?? chooseTasks(rows - 2, this.#tracker);
    const hidden = all || rows < 2 ? [] : this.#drawHidden(tasks, progress);
    const shown = this.#withNested(tasks, rows - 1 - hidden.length - tasks.length);
    const lines = this.#drawRows(shown, columns);
    // While tasks come and go, the frame does not shrink, so that the total stays in its place.
    const least = hidden.length > 0 ? Math.min(this.#height, rows - 2) : 0;
    while (lines.length < least) lines.push([]);
    this.#height = lines.length;
    return [...lines, ...hidden, this.#drawTotal(progress, columns)];
  }

  /** The tasks as they ended, if they fit in `size`. */
  drawLastTasks({ columns, rows }: Size): Line[] {
    if (wasReleased(this.#run)) return [];
    const tasks = allTasksIn(rows - 1, this.#tracker) ?? [];
    return this.#drawRows(this.#withNested(tasks, 0), columns);
  }

  drawSummary(): Line[] {
    const run = this.#run;
    const { status } = run;
    const { startedAt, endedAt = run.now() } = this.#tracker;
    const progress = demandedProgress(run);
    const isReleased = wasReleased(run);
    const [outcome, color] = isReleased ? RELEASED : (OUTCOMES[status] ?? [`is still ${status}`]);
    const name = formatName(run.outline({ tasks: false }).id);
    const took = formatDuration(Math.max(0, endedAt - startedAt));
    return [
      [
        [`Run "${name}" ${outcome} after ${took}`, color],
        [": "],
        ...joinParts(this.#counts(isReleased ? { ...progress, cancelled: 0 } : progress)),
      ],
      ...drawProblems(this.#tracker, progress.failed),
    ];
  }

  /** Puts the running tasks of nested plans under their own, in up to `spare` more rows. */
  #withNested(tasks: readonly TrackedTask[], spare: number): Row[] {
    const rows: Row[] = [];
    let left = spare;
    const visit = (run: ShownRun, task: TrackedTask, depth: number): void => {
      rows.push({ run, task, depth });
      const actor = task.group === "running" && left > 0 && task.handle.nested;
      if (!actor) return;
      const tracker = this.#nested.get(actor) ?? new TaskTracker(runOf(actor));
      this.#nested.set(actor, tracker);
      const children = firstOf(left, tracker.groups.running, tracker.groups.retrying);
      left -= children.length;
      for (const child of children) visit(tracker.run, child, depth + 1);
    };
    for (const task of tasks) visit(this.#run, task, 0);
    return rows;
  }

  #drawRows(rows: readonly Row[], columns: number): Line[] {
    const widths = rows.map(({ task, depth }) => widthOf(formatName(task.handle.name)) + 2 * depth);
    this.#nameWidth = Math.max(this.#nameWidth, ...widths);
    const name = Math.min(this.#nameWidth, Math.floor(columns * MAX_NAME_SHARE));
    return rows.map((row) => drawTask(row, { name, bar: barWidthIn(columns) }));
  }

  /** A line that counts the unsettled tasks that have no row, if there are any. */
  #drawHidden(shown: readonly TrackedTask[], progress: RunProgress): Line[] {
    const shownLazy = shown.filter(
      ({ group, handle }) => group === "waiting" && isUndemanded(this.#run, handle.name),
    );
    const hiddenLazy = this.#run.progress().waiting - progress.waiting - shownLazy.length;
    const part = (word: string, ...groups: TrackedTask["group"][]): string[] => {
      const all = groups.reduce((sum, group) => sum + this.#tracker.groups[group].size, 0);
      const hidden = all - shown.filter(({ group }) => groups.includes(group)).length;
      const count = groups.includes("waiting") ? hidden - hiddenLazy : hidden;
      return count > 0 ? [`${formatCount(count)} more ${word}`] : [];
    };
    const parts = [
      ...part("running", "running"),
      ...part("to retry", "retrying"),
      ...part("paused", "paused"),
      ...part("waiting", "ready", "waiting"),
    ];
    return parts.length > 0 ? [[[`… ${parts.join(", ")}`, "grey"]]] : [];
  }

  #counts({ total, done, failed, cancelled }: RunProgress): Span[] {
    const { retries } = this.#tracker;
    const counted = (count: number, word: string): string =>
      count > 0 ? `${formatCount(count)} ${word}` : "";
    return [
      [`${formatCount(done)}/${formatCount(total)} done`],
      [counted(failed, "failed"), "red"],
      [this.#countUndone()],
      [counted(cancelled, "cancelled"), "yellow"],
      [counted(retries, retries === 1 ? "retry" : "retries"), "yellow"],
    ];
  }

  /** It counts tasks, of which each may have several undos. */
  #countUndone(): string {
    const handles = [...this.#tracker.undos.keys()].map(({ handle }) => handle);
    if (handles.length === 0 && !isFinalState(this.#run.status)) return "";
    const failed = failedUndosOf(this.#run);
    const others = handles.filter(({ name }) => !failed.has(name));
    const done = others.filter((handle) => handle.report().undo === "done").length;
    const total = others.length + failed.size;
    return total > 0 ? `${formatCount(done)}/${formatCount(total)} undone` : "";
  }

  #drawTotal(progress: RunProgress, columns: number): Line {
    const { status } = this.#run;
    const now = this.#run.now();
    const { timeLeft } = this.#estimator.update(now, progress);
    const estimate = timeLeft === undefined ? "" : formatTimeLeft(timeLeft);
    const outlook: Span = status === "running" ? [estimate] : [status, "yellow"];
    const counts = this.#counts(progress);
    const elapsed: Span = [formatElapsed(now - this.#tracker.startedAt), "grey"];
    // Once its tasks have settled, a run that is stopping still has its undos to do.
    const hasShare = status !== "stopping" || progress.fraction < 1;
    return [
      ...drawBar(progress.fraction, barWidthIn(columns), progress.failed > 0 ? "red" : "green"),
      [` ${(hasShare ? formatPercent(progress.fraction) : "").padStart(4)}  `],
      // A narrow terminal cuts the end off, so the parts are in the order of their importance.
      ...joinParts([...counts.slice(0, 3), outlook, ...counts.slice(3)]),
      ["  "],
      elapsed,
    ];
  }
}
