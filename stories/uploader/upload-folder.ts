import type { Folder } from "./choose-folder.js";
import { pluralize } from "./display/format.js";
import { failureList, introduction, summary } from "./display/messages.js";
import { showUpload } from "./display/show-upload.js";
import type { FileError } from "./files/file-error.js";
import { type LocalFile, listFiles } from "./files/list-files.js";
import { printable } from "./files/printable.js";
import { createUploadPlan } from "./plan.js";
import { startServer } from "./server/start-server.js";
import { minDurationFor } from "./server/throttle.js";

/** Uploads a folder and says how it went. Returns whether every file made it. */
export async function uploadFolder(
  { path, ignored }: Folder,
  signal: AbortSignal,
): Promise<boolean> {
  const folderName = printable(Buffer.from(path));
  const { files, skipped, failures } = await listFiles(path, ignored, signal);

  if (!files.length) console.log(`Nothing to upload: found no files in ${folderName}`);
  const failed = failures.concat(files.length ? await runPlan(files, folderName, signal) : []);

  if (skipped)
    console.log(`Skipped ${pluralize(skipped, "link or special file", "links or special files")}.`);
  if (failed.length) console.error(failureList(failed));
  return !failed.length;
}

async function runPlan(
  files: readonly LocalFile[],
  folderName: string,
  signal: AbortSignal,
): Promise<FileError[]> {
  const minDuration = minDurationFor(files.length);
  const server = await startServer(minDuration);
  try {
    console.log(introduction(files, folderName, server.url, minDuration));
    const start = performance.now();
    const run = createUploadPlan(files).start({ input: { server: server.url }, signal });
    showUpload(run);
    const { results, errors } = await run.done;

    signal.throwIfAborted();
    if (!results.manifest) throw errors.manifest;
    console.log(summary(results.manifest.receipts, server.stats, performance.now() - start));
    return results.manifest.failures;
  } finally {
    await server.close();
  }
}
