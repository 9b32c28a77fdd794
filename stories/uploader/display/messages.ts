import type { FileError } from "../files/file-error.js";
import type { LocalFile } from "../files/list-files.js";
import type { Receipt } from "../files/upload-file.js";
import { REFUSE_EVERY, type ServerStats } from "../server/start-server.js";
import { count, sizeOf } from "./wording.js";

const MAX_LISTED = 20;

export function introduction(
  files: readonly LocalFile[],
  folder: string,
  server: URL,
  pace: number,
): string {
  return [
    `Uploading ${count(files.length, "file")} (${sizeOf(files)}) from ${folder}`,
    `to ${server.origin}, which verifies each hash and keeps nothing.`,
    `It refuses 1 first attempt in ${REFUSE_EVERY}, so that you can see retries.`,
    ...(pace ? [`It stretches quick uploads to ${pace} ms, so that you can watch them.`] : []),
    "",
  ].join("\n");
}

export function summary(receipts: readonly Receipt[], stats: ServerStats, elapsed: number): string {
  const seconds = (elapsed / 1000).toFixed(1);
  return [
    `Uploaded ${count(receipts.length, "file")} (${sizeOf(receipts)}) in ${seconds} s, at most ${stats.mostAtOnce} at a time.`,
    `The server refused ${count(stats.refused, "attempt")}, and confirmed every hash in the manifest.`,
  ].join("\n");
}

export function failureList(failures: readonly FileError[]): string {
  const lines = failures.slice(0, MAX_LISTED).map(({ message }) => `  ${message}`);
  if (failures.length > MAX_LISTED) lines.push(`  and ${failures.length - MAX_LISTED} more`);
  return [`Could not upload ${count(failures.length, "path")}:`, ...lines].join("\n");
}
