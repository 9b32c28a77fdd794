import type { FileError } from "../files/file-error.js";
import type { LocalFile } from "../files/list-files.js";
import type { Receipt } from "../files/upload-file.js";
import { REFUSE_EVERY, type ServerStats } from "../server/start-server.js";
import { formatTotalSize, pluralize } from "./format.js";

const MAX_LISTED = 20;

export function introduction(
  files: readonly LocalFile[],
  folder: string,
  server: URL,
  minDuration: number,
): string {
  return [
    `Uploading ${pluralize(files.length, "file")} (${formatTotalSize(files)}) from ${folder}`,
    `to ${server.origin}, which verifies each hash and keeps nothing.`,
    `It refuses 1 first attempt in ${REFUSE_EVERY}, so that you can see retries.`,
    ...(minDuration
      ? [`It stretches quick uploads to ${minDuration} ms, so that you can watch them.`]
      : []),
    "",
  ].join("\n");
}

export function summary(receipts: readonly Receipt[], stats: ServerStats, elapsed: number): string {
  const seconds = (elapsed / 1000).toFixed(1);
  return [
    `Uploaded ${pluralize(receipts.length, "file")} (${formatTotalSize(receipts)}) in ${seconds} s, at most ${stats.maxConcurrent} at a time.`,
    `The server refused ${pluralize(stats.refused, "attempt")}, and confirmed every hash in the manifest.`,
  ].join("\n");
}

export function failureList(failures: readonly FileError[]): string {
  const lines = failures.slice(0, MAX_LISTED).map(({ message }) => `  ${message}`);
  if (failures.length > MAX_LISTED) lines.push(`  and ${failures.length - MAX_LISTED} more`);
  return [`Could not upload ${pluralize(failures.length, "path")}:`, ...lines].join("\n");
}
