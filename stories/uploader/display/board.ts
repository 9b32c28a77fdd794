import type { LocalFile } from "../files/list-files.js";
import type { Progress } from "../progress.js";

/** What the bars show: totals, and the files that are under way. */
export class Board {
  readonly total: number;
  hashed = 0;
  uploaded = 0;
  failed = 0;
  retries = 0;
  hashing: Progress | undefined;
  /** An upload keeps its lane until it ends, so that its bar does not jump about. */
  readonly lanes: (Progress | undefined)[] = [undefined, undefined, undefined];
  /** The files that are waiting for a retry. */
  readonly refused = new Set<LocalFile>();

  constructor(total: number) {
    this.total = total;
  }

  advance(progress: Progress): void {
    const { file, step } = progress;
    if (step === "hashing") this.hashing = progress;
    else if (step === "uploading") this.#place(progress);
    else this.#remove(file.name);

    if (step === "hashed") this.hashed += 1;
    if (step === "uploaded") this.uploaded += 1;
    if (step === "refused") this.refused.add(file);
    if (step === "uploading" && this.refused.delete(file)) this.retries += 1;
  }

  fail(name: string): void {
    this.failed += 1;
    this.#remove(name);
  }

  #place(progress: Progress): void {
    const own = this.lanes.findIndex((lane) => lane?.file === progress.file);
    const index = own < 0 ? this.lanes.indexOf(undefined) : own;
    this.lanes[index < 0 ? this.lanes.length : index] = progress;
  }

  #remove(name: string): void {
    if (this.hashing?.file.name === name) this.hashing = undefined;
    const index = this.lanes.findIndex((lane) => lane?.file.name === name);
    if (index >= 0) this.lanes[index] = undefined;
  }
}
