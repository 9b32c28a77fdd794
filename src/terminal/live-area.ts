import { callSafely } from "../internal.js";
import {
  canColor,
  nodeProcess,
  type Size,
  sizeOf,
  streamsOnScreenOf,
  type TerminalStream,
} from "./environment.js";
import { endsLine, interceptWrites } from "./intercept-writes.js";
import { cutLine, type Line, renderLine, widthOf } from "./line.js";

/** Draws one run, in no more rows than it is given. */
export type Section = (size: Size) => Line[];

const FRAME_MS = 80;
/** After a slow frame the next waits longer, so that drawing takes at most this share of the time. */
const MAX_SHARE_OF_TIME = 0.1;

/** The terminal shows a synchronised update all at once. */
const [BEGIN_UPDATE, END_UPDATE] = ["\x1b[?2026h", "\x1b[?2026l"];
/** Terminals disagree on the width of some characters, and a line that wrapped could not be erased. */
const [STOP_WRAPPING, RESUME_WRAPPING] = ["\x1b[?7l", "\x1b[?7h"];
const ERASE_LINE = "\x1b[G\x1b[2K";
const ERASE_LINE_ABOVE = "\x1b[1A\x1b[2K";

const areas = new WeakMap<TerminalStream, LiveArea>();

/**
 * The last rows of a terminal, which are redrawn. All other output goes above them. The runs that
 * are shown on one screen share one area.
 */
export class LiveArea {
  readonly #stream: TerminalStream;
  readonly #sections = new Set<Section>();
  readonly #cleanUps: (() => void)[] = [];
  #frame: Line[] = [];
  /** What is on the screen: its text, and the width of each line. */
  #shown = { text: "", widths: [] as number[] };
  #isWriting = false;
  #isMidLine = false;
  #nextFrameAt = 0;

  static of(stream: TerminalStream): LiveArea {
    return areas.get(stream) ?? new LiveArea(stream);
  }

  private constructor(stream: TerminalStream) {
    this.#stream = stream;
    for (const each of streamsOnScreenOf(stream)) {
      areas.set(each, this);
      const stopIntercepting = interceptWrites(each, (chunk) => this.#makeWayFor(chunk));
      this.#cleanUps.push(stopIntercepting, () => areas.delete(each));
    }
    const timer = setInterval(() => callSafely(() => this.drawIfDue(), undefined), FRAME_MS);
    // An open run that is idle lets the process exit, and leaves its last state on the screen.
    (timer as { unref?(): void }).unref?.();
    const drawLast = (): void => this.#draw();
    nodeProcess()?.on("exit", drawLast);
    this.#cleanUps.push(
      () => clearInterval(timer),
      () => nodeProcess()?.off("exit", drawLast),
    );
  }

  add(section: Section): void {
    this.#sections.add(section);
    this.#draw();
  }

  /** Takes a section away, and prints the text that stays in its place. */
  remove(section: Section, text: string): void {
    this.#sections.delete(section);
    this.#show([]);
    if (text) this.#stream.write(this.#isMidLine ? `\n${text}` : text);
    this.#draw();
    if (this.#sections.size === 0) for (const cleanUp of this.#cleanUps) cleanUp();
  }

  drawIfDue(): void {
    if (performance.now() >= this.#nextFrameAt) this.#draw();
  }

  #draw(): void {
    const startedAt = performance.now();
    const { columns, rows } = sizeOf(this.#stream);
    // The cursor takes a row, and some terminals wrap as soon as the last column is filled.
    const size = { columns: Math.max(1, columns - 1), rows: Math.max(0, rows - 1) };
    const share = { ...size, rows: Math.max(1, Math.floor(size.rows / this.#sections.size)) };
    const lines = [...this.#sections].slice(0, size.rows).flatMap((section) => section(share));
    this.#frame = lines.map((line) => cutLine(line, size.columns));
    this.#show(this.#frame);
    const took = performance.now() - startedAt;
    this.#nextFrameAt = startedAt + Math.max(FRAME_MS * 0.75, took / MAX_SHARE_OF_TIME);
  }

  /** Replaces what is on the screen. Nothing is drawn while other output has left a line unfinished. */
  #show(frame: readonly Line[]): void {
    const lines = this.#isMidLine ? [] : frame;
    const hasColor = canColor(this.#stream);
    const text = lines.map((line) => `${renderLine(line, hasColor)}\n`).join("");
    if (text === this.#shown.text) return;
    const erase = this.#eraseShown();
    this.#shown = { text, widths: lines.map((line) => widthOf(renderLine(line, false))) };
    this.#isWriting = true;
    try {
      this.#stream.write(
        BEGIN_UPDATE + erase + STOP_WRAPPING + text + RESUME_WRAPPING + END_UPDATE,
      );
    } finally {
      this.#isWriting = false;
    }
  }

  #eraseShown(): string {
    const { columns } = sizeOf(this.#stream);
    // A terminal that has become narrower has wrapped the lines again.
    const rows = this.#shown.widths.reduce((sum, it) => sum + (Math.ceil(it / columns) || 1), 0);
    return rows === 0 ? "" : ERASE_LINE + ERASE_LINE_ABOVE.repeat(rows);
  }

  #makeWayFor(chunk: unknown): void {
    if (this.#isWriting) return;
    // One redraw follows a burst of writes.
    if (this.#shown.text) queueMicrotask(() => this.#show(this.#frame));
    this.#show([]);
    this.#isMidLine = !(endsLine(chunk) ?? !this.#isMidLine);
  }
}
