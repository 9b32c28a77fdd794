import type { WriteStream } from "node:tty";
import { createLogUpdate } from "log-update";
import { Board } from "./board.js";
import type { Display } from "./display.js";
import { drawFrame } from "./frame.js";

const FRAME_TIME = 50;

/** Live bars, redrawn at a steady rate however fast the events come. */
export function showBars(terminal: WriteStream, fileCount: number): Display {
  const board = new Board(fileCount);
  const update = createLogUpdate(terminal);
  const draw = (): void => update(drawFrame(board, terminal));
  const timer = setInterval(draw, FRAME_TIME);
  draw();
  return {
    onProgress: (progress) => board.advance(progress),
    onFailure: ({ fileName }) => board.fail(fileName),
    close() {
      clearInterval(timer);
      update.clear();
      update.done();
    },
  };
}
