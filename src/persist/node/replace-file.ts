import { type FileHandle, open, rename, rm, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { fileModeIn } from "./folder.js";
import { ifMissing } from "./lines.js";
import { retryWhileBusy } from "./retry-while-busy.js";

/** Makes an empty file that has the owner and the permissions of the one that it is to replace. */
async function openDraft(draft: string, path: string): Promise<FileHandle> {
  const old = await stat(path).catch(ifMissing(undefined));
  const mode = old ? old.mode & 0o777 : await fileModeIn(dirname(path));
  // A draft that a crash has left would keep its own permissions.
  await retryWhileBusy(() => rm(draft, { force: true }));
  const file = await retryWhileBusy(() => open(draft, "w", mode));
  if (old) {
    // Only root may give a file away, and some file systems have no owners or modes.
    await file.chown(old.uid, old.gid).catch(() => file.chown(-1, old.gid).catch(() => {}));
    await file.chmod(mode).catch(() => {});
  }
  return file;
}

/**
 * Puts these lines in the place of a file, or else changes nothing, and gives their size in bytes.
 * `beforeRename` may throw to prevent it. The caller syncs the folder.
 */
export async function replaceFile(
  path: string,
  lines: Iterable<string>,
  beforeRename: () => void,
): Promise<number> {
  const draft = `${path}.new`;
  try {
    const file = await openDraft(draft, path);
    let size: number;
    try {
      for (const line of lines) await file.appendFile(line);
      await file.datasync();
      size = (await file.stat()).size;
    } finally {
      await file.close();
    }
    await retryWhileBusy(() => {
      beforeRename();
      return rename(draft, path);
    });
    return size;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
}
