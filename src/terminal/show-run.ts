import type { Subscription } from "../index.js";
import { callSafely, hasMethods } from "../internal.js";
import { isRun, throwInvalidArgument } from "../observe/checks.js";
import { logRun } from "../observe/log-run.js";
import { canColor, canRedraw, nodeProcess, sizeOf, type TerminalStream } from "./environment.js";
import { cutLine, type Line, renderLine } from "./line.js";
import { LiveArea, type Section } from "./live-area.js";
import { RunDisplay } from "./run-display.js";
import type { ShownRun } from "./task-tracker.js";

export interface ShowRunOptions {
  /** Where to write. One that is no terminal gets plain lines. Default: `process.stdout`. */
  stream?: TerminalStream | undefined;
  /** Whether to end with the outcome and the failures. Default: true. */
  summary?: boolean | undefined;
}

interface Settings {
  stream: TerminalStream;
  summary: boolean;
}

/** Stops showing a run, and prints its summary if it is to have one. */
type Finish = (hasSummary: boolean) => void;

function parseOptions(options: ShowRunOptions): Settings {
  if (typeof options !== "object" || !options || hasMethods(options, "write")) {
    throwInvalidArgument("showRun", "an object of options, such as `{ stream }`", options);
  }
  const { stream = nodeProcess()?.stdout, summary = true, ...others } = options;
  for (const key of Object.keys(others)) {
    throwInvalidArgument("showRun", "the options `stream` and `summary`", key);
  }
  if (!stream || !hasMethods(stream, "write")) {
    throwInvalidArgument("showRun", "a writable stream as `stream`", stream);
  }
  if (typeof summary !== "boolean") {
    throwInvalidArgument("showRun", "true or false as `summary`", summary);
  }
  return { stream, summary };
}

const renderLines = (lines: readonly Line[], stream: TerminalStream): string =>
  lines.map((line) => `${renderLine(line, canColor(stream))}\n`).join("");

function showLines(run: ShownRun, display: RunDisplay, stream: TerminalStream): Finish {
  const log = logRun(run, { log: (line) => void stream.write(`${line}\n`) });
  return (hasSummary) => {
    log.unsubscribe();
    if (hasSummary) stream.write(renderLines(display.drawSummary(), stream));
  };
}

function showFrames(run: ShownRun, display: RunDisplay, stream: TerminalStream): Finish {
  const area = LiveArea.of(stream);
  const section: Section = (size) => display.drawFrame(size);
  area.add(section);
  // A busy run can keep the area's timer waiting.
  const changes = run.on("change", () => area.drawIfDue());
  function drawLast(): Line[] {
    const { columns, rows } = sizeOf(stream);
    const tasks = display.drawLastTasks({ columns: columns - 1, rows: rows - 1 });
    return [...tasks.map((line) => cutLine(line, columns - 1)), ...display.drawSummary()];
  }
  return (hasSummary) => {
    changes.unsubscribe();
    area.remove(section, hasSummary ? renderLines(drawLast(), stream) : "");
  };
}

function startShowing(run: ShownRun, { stream, summary }: Settings): () => void {
  const display = new RunDisplay(run);
  const finish = (canRedraw(stream) ? showFrames : showLines)(run, display, stream);
  return () => {
    display.stop();
    finish(summary);
  };
}

/**
 * Shows a run's progress in a terminal, from now until it ends or `unsubscribe` is called. Either
 * way it leaves a summary.
 *
 * @example
 * const run = plan.start();
 * showRun(run);
 * await run.done;
 */
export function showRun(run: ShownRun, options: ShowRunOptions = {}): Subscription {
  if (!isRun(run)) throwInvalidArgument("showRun", "a run", run);
  // It is dropped at the end, so that a long-lived run does not keep a display that was stopped.
  let finish: (() => void) | undefined = startShowing(run, parseOptions(options));
  function unsubscribe(): void {
    const finishOnce = finish;
    finish = undefined;
    if (finishOnce) callSafely(finishOnce, undefined);
  }
  void run.done.then(unsubscribe);
  return { unsubscribe };
}
