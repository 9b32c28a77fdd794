import { showRun } from "planchart/terminal";
import type { UploadRun } from "../plan.js";

const [HIDE_CURSOR, SHOW_CURSOR] = ["\x1b[?25l", "\x1b[?25h"];

/** Shows a run until it ends: with live bars in a terminal, and otherwise as lines. */
export function showUpload(run: UploadRun): void {
  if (process.stdout.isTTY && process.env.TERM !== "dumb") showBars(run);
  else showLines(run);
}

function showBars(run: UploadRun): void {
  // The program's own summary counts files and bytes, and not tasks.
  showRun(run, { summary: false });
  if (!process.stderr.isTTY) return;
  // This is safe only because Ctrl-C cancels the run, and does not kill the process.
  process.stderr.write(HIDE_CURSOR);
  void run.done.then(() => process.stderr.write(SHOW_CURSOR));
}

/** One line for each stage of each file, from the run's topics. */
function showLines(run: UploadRun): void {
  const print = (stage: string, text: string): void => console.log(`${stage.padEnd(9)} ${text}`);
  run.subscribe("progress", ({ file, stage, bytes }) => {
    const isMidway = (stage === "hashing" || stage === "uploading") && bytes > 0;
    if (!isMidway) print(stage, file.name);
  });
  run.subscribe("failures", ({ message }) => print("failed", message));
}
