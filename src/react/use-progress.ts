import type { Run, RunProgress, RunTypes } from "../index.js";
import { createProgressStore } from "../store/progress-store.js";
import { checkRun } from "./checks.js";
import { hideProgress } from "./outdated.js";
import { useRunStore } from "./use-run-store.js";

const NO_PROGRESS: RunProgress = {
  total: 0,
  waiting: 0,
  ready: 0,
  running: 0,
  done: 0,
  failed: 0,
  cancelled: 0,
  fraction: 0,
};

/**
 * `run.progress()`, kept up to date. Every figure is 0 without a run.
 *
 * @example
 * const { done, total, fraction } = useProgress(run);
 */
export function useProgress<Types extends RunTypes>(
  run: Run<Types> | null | undefined,
): RunProgress {
  checkRun("useProgress", run);
  return useRunStore(run, createProgressStore, NO_PROGRESS, "", hideProgress);
}
