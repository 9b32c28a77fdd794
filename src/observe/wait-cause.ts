import type { TaskChange } from "../index.js";

/**
 * Why a task went back to `waiting`:
 * - `rerun`: it has a new actor.
 * - `retry`: an attempt failed.
 * - `pause`: its attempt was aborted, and does not count.
 * - `unready`: it was ready, and then it was paused or something that it needs was rerun.
 */
export type WaitCause = "rerun" | "retry" | "pause" | "unready";

export function waitCauseOf(change: TaskChange, history: readonly TaskChange[]): WaitCause {
  const before = history[history.lastIndexOf(change) - 1];
  // A rerun begins a new history, and a long one drops its earliest attempts.
  if (!before) return change.attempts > 0 ? "retry" : "rerun";
  if (before.state !== "running") return "unready";
  return before.attempts === change.attempts ? "retry" : "pause";
}
