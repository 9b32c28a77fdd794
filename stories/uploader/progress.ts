import type { LocalFile } from "./files/list-files.js";

type Stage = "hashing" | "hashed" | "uploading" | "refused" | "uploaded";

/** An event of the `progress` topic. */
export interface Progress {
  file: LocalFile;
  stage: Stage;
  /** How many bytes this stage has got through. Each attempt at a stage starts with a 0. */
  bytes: number;
}

export type OnProgress = (progress: Progress) => void;
