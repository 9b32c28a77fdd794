import type { LocalFile } from "./files/list-files.js";

type Step = "hashing" | "hashed" | "uploading" | "refused" | "uploaded";

/** An event of the `progress` topic. */
export interface Progress {
  file: LocalFile;
  step: Step;
  /** How many bytes this step has got through. Each attempt at a step starts with a 0. */
  bytes: number;
}

export type OnProgress = (progress: Progress) => void;
