import { mkdir, open, stat } from "node:fs/promises";
import { dirname } from "node:path";

/** Makes a folder's list of files durable. Windows has no call for that. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  await folder.sync().finally(() => folder.close());
}

/** Makes a folder that only this user can read, unless there is one. Its parents get the usual mode. */
export async function makeFolder(folder: string): Promise<void> {
  if (
    await stat(folder).then(
      (found) => found.isDirectory(),
      () => false,
    )
  )
    return;
  const isParentNew = !(await stat(dirname(folder)).catch(() => undefined));
  const first = isParentNew ? await mkdir(dirname(folder), { recursive: true }) : undefined;
  await mkdir(folder, { recursive: true, mode: 0o700 });
  for (let made = folder; made.length >= (first ?? folder).length; made = dirname(made)) {
    await syncFolder(dirname(made));
    if (made === dirname(made)) break;
  }
}

/** A new file is open to those who may list and change its folder, and to nobody else. */
export const fileModeIn = async (folder: string): Promise<number> =>
  ((await stat(folder)).mode & 0o066) | 0o600;
