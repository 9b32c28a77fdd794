import type { RunOptions } from "../../index.js";

/** An XState inspection observer, such as a Stately inspector's `inspect`. */
export type Inspect = RunOptions["inspect"];

/** What each of the older APIs takes beside its own options. */
export interface InspectOptions {
  /** Shows the program's tasks in an inspector. Default: the constructor's own `inspect`, or none. */
  inspect?: Inspect;
}

/** The observer in a constructor's argument, which a program may have left out. */
export const inspectOptionOf = (options: unknown): Inspect =>
  (options as InspectOptions | null | undefined)?.inspect;
