import type { WriteStream } from "node:tty";
import { createLogUpdate } from "log-update";
import type { Display } from "./display.js";
import { drawFrame } from "./frame.js";
import { UploadStatus } from "./upload-status.js";

const FRAME_MS = 50;

/** Live bars, redrawn at a steady rate however fast the events come. */
export function showBars(terminal: WriteStream, fileCount: number): Display {
  const status = new UploadStatus(fileCount);
  const update = createLogUpdate(terminal);
  const draw = (): void => update(drawFrame(status, terminal));
  const timer = setInterval(draw, FRAME_MS);
  draw();
  return {
    onProgress: (progress) => status.update(progress),
    onFailure: ({ fileName }) => status.fail(fileName),
    close() {
      clearInterval(timer);
      update.clear();
      update.done();
    },
  };
}
