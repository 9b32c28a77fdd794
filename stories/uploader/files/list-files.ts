import { lstat, readdir } from "node:fs/promises";
import { FileError } from "./file-error.js";
import { printable } from "./printable.js";

export interface LocalFile {
  /** Its path inside the folder: unique, and safe to print. */
  name: string;
  /** Bytes, since not every path is UTF-8. */
  path: Buffer;
  size: number;
}

interface Listing {
  files: LocalFile[];
  /** How many symbolic links, pipes, sockets and devices were left out. */
  skipped: number;
  failures: FileError[];
}

const SLASH = Buffer.from("/");

/** Finds the regular files under a folder. It follows no link inside it, so it cannot loop. */
export async function listFiles(
  folder: string,
  ignored: ReadonlySet<string>,
  signal: AbortSignal,
): Promise<Listing> {
  const listing: Listing = { files: [], skipped: 0, failures: [] };

  async function visit(parent: Buffer, prefix: string): Promise<void> {
    const entries = await readdir(parent, { encoding: "buffer" });
    for (const entry of entries.sort(Buffer.compare)) {
      if (signal.aborted) return;
      if (ignored.has(entry.toString())) continue;
      const path = Buffer.concat([parent, SLASH, entry]);
      const name = prefix + printable(entry);
      try {
        const stats = await lstat(path);
        if (stats.isDirectory()) await visit(path, `${name}/`);
        else if (stats.isFile()) listing.files.push({ name, path, size: stats.size });
        else listing.skipped += 1;
      } catch (error) {
        listing.failures.push(new FileError(name, error));
      }
    }
  }

  const root = Buffer.from(folder);
  await visit(root, "").catch((error: unknown) => {
    throw new FileError(printable(root), error);
  });
  signal.throwIfAborted();
  return listing;
}
