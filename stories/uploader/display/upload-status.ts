import type { LocalFile } from "../files/list-files.js";
import type { Progress } from "../progress.js";

/** What the bars show: totals, and the files that are under way. */
export class UploadStatus {
  readonly total: number;
  hashed = 0;
  uploaded = 0;
  failed = 0;
  retries = 0;
  hashing: Progress | undefined;
  /** An upload keeps its index until it ends, so that its bar does not jump about. */
  readonly uploads: (Progress | undefined)[] = [undefined, undefined, undefined];
  /** The files that are waiting for a retry. */
  readonly refused = new Set<LocalFile>();

  constructor(total: number) {
    this.total = total;
  }

  update(progress: Progress): void {
    const { file, stage } = progress;
    if (stage === "hashing") this.hashing = progress;
    else if (stage === "uploading") this.#place(progress);
    else this.#remove(file.name);

    if (stage === "hashed") this.hashed += 1;
    if (stage === "uploaded") this.uploaded += 1;
    if (stage === "refused") this.refused.add(file);
    if (stage === "uploading" && this.refused.delete(file)) this.retries += 1;
  }

  fail(name: string): void {
    this.failed += 1;
    this.#remove(name);
  }

  #place(progress: Progress): void {
    const own = this.uploads.findIndex((upload) => upload?.file === progress.file);
    const index = own < 0 ? this.uploads.indexOf(undefined) : own;
    this.uploads[index < 0 ? this.uploads.length : index] = progress;
  }

  #remove(name: string): void {
    if (this.hashing?.file.name === name) this.hashing = undefined;
    const index = this.uploads.findIndex((upload) => upload?.file.name === name);
    if (index >= 0) this.uploads[index] = undefined;
  }
}
