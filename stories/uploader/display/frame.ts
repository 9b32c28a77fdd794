import truncate from "cli-truncate";
import type { Progress } from "../progress.js";
import { pluralize } from "./format.js";
import type { UploadStatus } from "./upload-status.js";

interface Screen {
  columns: number;
  rows: number;
  hasColors(): boolean;
}

const COLORS = { green: 32, yellow: 33, cyan: 36, grey: 90 };
type Color = keyof typeof COLORS;

/** Draws the status in lines that fit the screen: one that wrapped or scrolled could not be redrawn. */
export function drawFrame(status: UploadStatus, screen: Screen): string {
  const width = Math.max(screen.columns - 1, 1);
  const barWidth = Math.min(Math.floor(width / 4), 30);
  const textWidth = Math.max(width - barWidth - "uploading  100% ".length, 1);

  const colorize = (color: Color, text: string): string =>
    screen.hasColors() ? `\x1b[${COLORS[color]}m${text}\x1b[39m` : text;

  function bar(label: string, color: Color, fraction: number, text: string): string {
    const filled = Math.floor(fraction * barWidth);
    const track =
      colorize(color, "█".repeat(filled)) + colorize("grey", "░".repeat(barWidth - filled));
    return `${label.padEnd(9)} ${track} ${`${Math.floor(fraction * 100)}%`.padStart(4)} ${text}`;
  }

  function fileBar(label: string, progress: Progress | undefined): string {
    if (!progress) return colorize("grey", `${label.padEnd(9)} ${"░".repeat(barWidth)}`);
    const { file, bytes } = progress;
    const name = truncate(file.name, textWidth, { position: "start" });
    return bar(label, "cyan", Math.min(bytes / (file.size || 1), 1), name);
  }

  const { total, hashed, uploaded, failed, retries } = status;
  const notes = [`${uploaded}/${total}`];
  if (retries) notes.push(pluralize(retries, "retry", "retries"));
  if (failed) notes.push(`${failed} failed`);
  const refused = [...status.refused].slice(0, 5).map(({ name }) => name);

  return [
    bar("hashed", "green", hashed / total, `${hashed}/${total}`),
    bar("uploaded", "green", uploaded / total, notes.join(", ")),
    fileBar("hashing", status.hashing),
    ...status.uploads.map((upload) => fileBar("uploading", upload)),
    colorize(refused.length ? "yellow" : "grey", `to retry  ${refused.join(", ")}`),
  ]
    .slice(0, Math.max(screen.rows - 1, 1))
    .map((line) => truncate(line, width))
    .join("\n");
}
