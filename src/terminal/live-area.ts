import { callSafely } from "../internal.js";
import {
  canColor,
  nodeProcess,
  type Size,
  sizeOf,
  streamsOnScreenOf,
  type TerminalStream,
} from "./environment.js";
import { leaveFrame, replaceFrame, returnCursor, type WrittenFrame } from "./frame-codes.js";
import { endsLine, interceptWrites } from "./intercept-writes.js";
import { cutLine, type Line, renderLine } from "./line.js";
import { widthOf } from "./text-width.js";

/** Draws one run, in no more rows than it is given. */
export type Section = (size: Size) => Line[];

const FRAME_MS = 80;
/** After a slow frame the next waits longer, so that drawing takes at most this share of the time. */
const MAX_SHARE_OF_TIME = 0.1;

/** A terminal of at least `from` rows keeps `free` of them for the echo of Enter, and a lower one 1. */
const TALL = { from: 20, free: 4 };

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
  #shown: WrittenFrame;
  #isWriting = false;
  #isMidLine = false;
  #nextFrameAt = 0;

  static of(stream: TerminalStream): LiveArea {
    return areas.get(stream) ?? new LiveArea(stream);
  }

  private constructor(stream: TerminalStream) {
    this.#stream = stream;
    this.#shown = { lines: [], widths: [], size: sizeOf(stream) };
    for (const each of streamsOnScreenOf(stream)) {
      areas.set(each, this);
      const stopIntercepting = interceptWrites(each, (chunk) => this.#makeWayFor(chunk));
      this.#cleanUps.push(stopIntercepting, () => areas.delete(each));
    }
    const timer = setInterval(() => callSafely(() => this.#tick(), undefined), FRAME_MS);
    // An open run that is idle lets the process exit, and leaves its last state on the screen.
    (timer as { unref?(): void }).unref?.();
    const drawLast = (): void => {
      this.#draw();
      this.#write(leaveFrame(this.#shown));
      this.#shown = { ...this.#shown, lines: [], widths: [] };
    };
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

  /** While slow frames are spaced out, the echo of Enter must not use up the free rows. */
  #tick(): void {
    if (performance.now() >= this.#nextFrameAt) this.#draw();
    else this.#write(returnCursor(this.#shown, sizeOf(this.#stream)));
  }

  #draw(): void {
    const startedAt = performance.now();
    const { columns, rows } = sizeOf(this.#stream);
    const free = rows >= TALL.from ? TALL.free : 1;
    // Some terminals wrap as soon as the last column is filled.
    const size = { columns: Math.max(1, columns - 1), rows: Math.max(0, rows - free) };
    const share = { ...size, rows: Math.max(1, Math.floor(size.rows / this.#sections.size)) };
    const lines = [...this.#sections].slice(0, size.rows).flatMap((section) => section(share));
    this.#frame = lines.map((line) => cutLine(line, size.columns));
    this.#show(this.#frame);
    const took = performance.now() - startedAt;
    this.#nextFrameAt = startedAt + Math.max(FRAME_MS * 0.75, took / MAX_SHARE_OF_TIME);
  }

  /** Replaces what is on the screen. Nothing is drawn while other output has left a line unfinished. */
  #show(frame: readonly Line[]): void {
    const size = sizeOf(this.#stream);
    const shown = this.#isMidLine ? [] : frame;
    const hasColor = canColor(this.#stream);
    const lines = shown.map((line) => renderLine(line, hasColor));
    if (lines.join("\n") === this.#shown.lines.join("\n")) return;
    const next = { lines, widths: shown.map((line) => widthOf(renderLine(line, false))), size };
    const text = replaceFrame(this.#shown, next);
    this.#shown = next;
    this.#write(text);
  }

  #write(text: string): void {
    if (!text) return;
    this.#isWriting = true;
    try {
      this.#stream.write(text);
    } finally {
      this.#isWriting = false;
    }
  }

  #makeWayFor(chunk: unknown): void {
    if (this.#isWriting) return;
    // One redraw follows a burst of writes.
    if (this.#shown.lines.length > 0) queueMicrotask(() => this.#show(this.#frame));
    this.#show([]);
    this.#isMidLine = !(endsLine(chunk) ?? !this.#isMidLine);
  }
}
