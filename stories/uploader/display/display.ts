import type { FileError } from "../files/file-error.js";
import type { Progress } from "../progress.js";

/** Shows the events of a run's topics. */
export interface Display {
  onProgress(progress: Progress): void;
  onFailure(failure: FileError): void;
  /** Gives the terminal back. */
  close(): void;
}
