import { quote } from "../internal.js";
import { wasReleased } from "../observe/end-reason.js";
import { formatCount, pluralize } from "../observe/format.js";
import { printable } from "../observe/text.js";
import { firstOf } from "./choose-tasks.js";
import type { Line } from "./line.js";
import { errorOf, formatError, formatName } from "./task-line.js";
import { MAX_LISTED, type TaskTracker, type TrackedTask } from "./task-tracker.js";

/** The further lines of an error are indented, so that none can pass for a line of the summary. */
function drawError(heading: string, error: unknown): Line[] {
  const [first, ...rest] = formatError(error);
  return [
    [[`  ${heading}`, "red"], [`: ${first}`]],
    ...rest.map((line): Line => [[`    ${line}`]]),
  ];
}

function drawFailure({ handle }: TrackedTask): Line[] {
  const { attempts } = handle.report();
  const failed = attempts > 1 ? `failed after ${attempts} attempts` : "failed";
  return drawError(`${formatName(handle.name)} ${failed}`, errorOf(handle));
}

const drawUndoFailure = ([name, error]: [string, unknown]): Line[] =>
  drawError(`${formatName(name)} could not be undone`, error);

function drawMissedEvents({ handle }: TrackedTask): Line[] {
  return Object.entries(handle.report().missed ?? {}).map(([topic, count]) => {
    const what = `${pluralize(count, "event")} of topic ${printable(quote(topic))}`;
    return [[`  ${formatName(handle.name)} missed ${what}`, "yellow"]];
  });
}

const drawRest = (count: number, what: string): Line[] =>
  count > 0 ? [[[`  and ${formatCount(count)} more ${what}`]]] : [];

/** The lines of a summary that say what went wrong. They are never cut to the terminal's width. */
export function drawProblems({ run, groups, lateReaders }: TaskTracker, failed: number): Line[] {
  const failures = firstOf(MAX_LISTED, groups.failed).filter(({ undoes }) => undoes === undefined);
  // The next owner of a released run goes on with its undos.
  const undoErrors = wasReleased(run) ? {} : (run.report().undoErrors ?? {});
  return [
    ...failures.flatMap(drawFailure),
    ...drawRest(failed - failures.length, "failed"),
    // Each of these is work that somebody must undo by hand, so none is left out.
    ...Object.entries(undoErrors).flatMap(drawUndoFailure),
    ...firstOf(MAX_LISTED, lateReaders).flatMap(drawMissedEvents),
    ...drawRest(lateReaders.size - MAX_LISTED, "missed events"),
  ];
}
