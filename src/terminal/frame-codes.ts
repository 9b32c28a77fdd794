import type { Size } from "./environment.js";

/** The terminal shows a synchronised update all at once. */
const [BEGIN_UPDATE, END_UPDATE] = ["\x1b[?2026h", "\x1b[?2026l"];
/** Terminals disagree on the width of some characters, and a line that wrapped could not be erased. */
const [STOP_WRAPPING, RESUME_WRAPPING] = ["\x1b[?7l", "\x1b[?7h"];
const [SAVE_CURSOR, RESTORE_CURSOR] = ["\x1b7", "\x1b8"];
const ERASE_LINE_AND_BELOW = "\x1b[G\x1b[J";
const ERASE_LINE = "\x1b[G\x1b[2K";
const UP = "\x1b[1A";

/**
 * A terminal echoes Enter by moving its cursor down, unknown to the program. So each frame saves the
 * cursor's place, and keeps up to this many rows free below it, since a scroll would spoil that place.
 */
const MAX_FREE_ROWS = 6;

/** A frame as it is written. */
export interface WrittenFrame {
  lines: readonly string[];
  /** How many columns each line takes. */
  widths: readonly number[];
  /** The size of the terminal at the time. */
  size: Size;
}

/** The cursor rests on the row below a frame, or at the frame's end if no row would be left free. */
const restsInside = ({ lines, size }: WrittenFrame): boolean => size.rows - lines.length < 2;

/** What to write so that the cursor is where a frame left it. A resize spoils the saved place. */
export function returnCursor({ lines, size }: WrittenFrame, { columns, rows }: Size): string {
  return lines.length > 0 && columns === size.columns && rows === size.rows ? RESTORE_CURSOR : "";
}

function erase(frame: WrittenFrame, size: Size): string {
  if (frame.lines.length === 0) return "";
  // A terminal that has become narrower has wrapped the lines again.
  const { columns } = size;
  const height = frame.widths.reduce((sum, width) => sum + (Math.ceil(width / columns) || 1), 0);
  const above = height - Number(restsInside(frame));
  return returnCursor(frame, size) + ERASE_LINE_AND_BELOW + (UP + ERASE_LINE).repeat(above);
}

function draw(frame: WrittenFrame): string {
  const { lines, widths, size } = frame;
  if (lines.length === 0) return "";
  const newRows = Math.max(1, Math.min(MAX_FREE_ROWS + 1, size.rows - lines.length));
  const back = restsInside(frame)
    ? `${UP.repeat(newRows)}\x1b[${(widths.at(-1) as number) + 1}G`
    : UP.repeat(newRows - 1);
  const text = lines.join("\n") + "\n".repeat(newRows);
  return STOP_WRAPPING + text + RESUME_WRAPPING + back + SAVE_CURSOR;
}

/** What to write so that one frame takes the place of another. */
export const replaceFrame = (shown: WrittenFrame, next: WrittenFrame): string =>
  BEGIN_UPDATE + erase(shown, next.size) + draw(next) + END_UPDATE;

/** What to write so that a frame stays, and later output begins on the row below it. */
export const leaveFrame = (shown: WrittenFrame): string =>
  shown.lines.length > 0 && restsInside(shown) ? "\n" : "";
